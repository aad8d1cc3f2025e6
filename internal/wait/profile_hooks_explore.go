//go:build explore

package wait

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// ExploreProfiled makes the waiters of explorations park as they do while the mutex profile is
// on. The real profile must not change a search.
var ExploreProfiled atomic.Bool

func profiling() bool {
	if sched.Current() != nil {
		return ExploreProfiled.Load()
	}
	return runtime.SetMutexProfileFraction(-1) > 0
}

// A mutex is a sync.Mutex that the scheduler can see. Only its parker locks it.
type mutex struct {
	real   sync.Mutex
	locked bool
}

func (m *mutex) Lock() {
	t := sched.Current()
	if t == nil {
		m.real.Lock()
		return
	}
	t.Block(func() bool { return !m.locked }, func() uint64 { m.locked = true; return 0 })
}

func (m *mutex) Unlock() {
	t := sched.Current()
	if t == nil {
		m.real.Unlock()
		return
	}
	t.Effect("sends a wake-up", func() uint64 {
		if !m.locked {
			panic("unlock of an unlocked sync.Mutex")
		}
		m.locked = false
		return 0
	})
	afterWake()
}

func afterDone(watch Watch, f func()) (stop func() bool) {
	t := sched.Current()
	if t == nil {
		return afterFunc(watch, f)
	}
	stopped := false
	t.Go("AfterFunc", func() {
		fire := false
		sched.Current().Block(func() bool { return stopped || closed(watch.done) }, func() uint64 {
			if fire = !stopped; fire {
				return 1
			}
			return 0
		})
		if fire {
			f()
		}
	}, false)
	return func() bool {
		t.Effect("stops AfterFunc", func() uint64 { stopped = true; return 0 })
		return true
	}
}
