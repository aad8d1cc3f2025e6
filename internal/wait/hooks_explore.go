//go:build explore

package wait

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// The places at which an exploration takes over: see hooks.go. Outside one, each
// does what it does there.

// The ways in which the model checks of the library may differ from other explorations.
var (
	// ExploreProfiled makes waiters park as they do while the mutex profile is on.
	ExploreProfiled atomic.Bool
	// ExploreGuards runs the code of each Guard, where the scheduler otherwise takes it for a fair lock.
	ExploreGuards atomic.Bool
)

// A Cond is a sync.Cond that the scheduler can see.
type Cond struct {
	L        sync.Locker
	real     sync.Cond
	once     sync.Once
	sleepers sched.Sleepers
}

// Wait is that of sync.Cond.
func (c *Cond) Wait() {
	t := sched.Current()
	if t == nil {
		c.once.Do(func() { c.real.L = c.L })
		c.real.Wait()
		return
	}
	signalled := t.Enlist(&c.sleepers)
	c.L.Unlock()
	t.Block(signalled, func() uint64 { return 0 })
	c.L.Lock()
}

// Signal is that of sync.Cond.
func (c *Cond) Signal() { c.wake(false, c.real.Signal) }

// Broadcast is that of sync.Cond.
func (c *Cond) Broadcast() { c.wake(true, c.real.Broadcast) }

func (c *Cond) wake(all bool, real func()) {
	t := sched.Current()
	if t == nil {
		real()
		return
	}
	t.Wake(&c.sleepers, all)
	afterWake()
}

type guardHook struct{ guard sched.Guard }

func (h *guardHook) lock() bool   { return h.do((*sched.Thread).Lock) }
func (h *guardHook) unlock() bool { return h.do((*sched.Thread).Unlock) }

func (h *guardHook) do(f func(*sched.Thread, *sched.Guard)) bool {
	t := sched.Current()
	if t == nil || ExploreGuards.Load() {
		return false
	}
	f(t, &h.guard)
	return true
}

// drawTicket starts afresh in each execution, which a global word would not.
func drawTicket() uint32 {
	if t := sched.Current(); t != nil {
		return uint32(t.Rank(unsafe.Pointer(new(byte))))
	}
	return uint32(tickets.Add(1))
}

// Protects is described in hooks.go.
func (g *Guard) Protects(owner any) {
	if t := sched.Current(); t != nil {
		t.Covers(&g.hook.guard, owner)
	}
}

// Label is described in hooks.go.
func Label(object any) {
	if t := sched.Current(); t != nil {
		t.About(object)
	}
}

// whenReady waits until one of the channels is ready, and hides the other from the
// select. If both are it takes ch: another schedule has done come first.
func whenReady(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	if t := sched.Current(); t != nil {
		rung := func() bool { return len(ch) > 0 }
		t.Timed = done != nil && done == t.Expiring
		defer func() { t.Timed = false }()
		t.Block(func() bool { return rung() || closed(done) }, func() uint64 {
			if rung() {
				done = nil
				return 1
			}
			ch = nil
			return 0
		})
	}
	return ch, done
}

func beforeWake() { step("sends a wake-up") }

// afterWake lets the woken goroutine run before the waker's next plain access, which
// would otherwise be part of the step that wakes it.
func afterWake() { step("goes on after a wake-up") }

func step(what string) {
	if t := sched.Current(); t != nil {
		t.Effect(what, func() uint64 { return 0 })
	}
}

func errOf(ctx context.Context) (err error) {
	t := sched.Current()
	if t == nil {
		return contextErr(ctx)
	}
	if ctx.Done() == nil {
		t.Pass()
		return contextErr(ctx)
	}
	if _, ok := ctx.Deadline(); ok {
		t.Expiring = ctx.Done()
	}
	t.Check(func() bool { err = contextErr(ctx); return err != nil })
	return err
}

func isDone(done <-chan struct{}) bool {
	if t := sched.Current(); t != nil {
		return t.Look(func() bool { return closed(done) })
	}
	return closed(done)
}

func (p *Pool[T]) controlledGet() *T {
	if v := sched.Current().Get(unsafe.Pointer(p)); v != nil {
		return (*T)(v)
	}
	return new(T)
}

func (p *Pool[T]) controlledPut(v *T) { sched.Current().Put(unsafe.Pointer(p), unsafe.Pointer(v)) }

// Profiling is described in hooks.go.
func Profiling() bool {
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
