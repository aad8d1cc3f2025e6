//go:build explore

package explore_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func twice(p *explore.Program, body func()) { p.Go("A", body); p.Go("B", body) }

type stack struct {
	inner struct{ top atomic.Pointer[int] } // field
}

func newLocker() sync.Locker { return new(sync.RWMutex) } // constructor

type sleeper struct{}

func (sleeper) nap() { <-time.After(0) } // timer

type hidden[T any] struct{ v T }

var leftOver atomic.Int64

var constructors = map[string]func() sync.Locker{
	"sync": func() sync.Locker { return new(sync.Mutex) }, // table
}

// Each program's name is the comment on the line that the verdict must name.
var unseenPrograms = map[string]struct {
	instead string
	program program
}{
	"atomic": {"explore.Var", func(p *explore.Program) {
		var n atomic.Int64 // atomic
		twice(p, func() { n.Store(n.Load() + 1) })
	}},
	"function": {"explore.Var", func(p *explore.Program) {
		var n int32
		twice(p, func() { atomic.AddInt32(&n, 1) }) // function
	}},
	"mutex": {"mutex.Mutex", func(p *explore.Program) {
		var a, b sync.Mutex // mutex
		p.Go("A", func() { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() })
		p.Go("B", func() { b.Lock(); a.Lock(); a.Unlock(); b.Unlock() })
	}},
	"channel": {"mailbox.Box", func(p *explore.Program) {
		done := make(chan struct{}) // channel
		twice(p, func() {
			select {
			case <-done:
			default:
				close(done)
			}
		})
	}},
	"derived": {"Program.Context", func(p *explore.Program) {
		parent, cancel := p.Context("ctx")
		ctx, stop := context.WithCancel(parent) // derived
		p.Go("cancel", cancel)
		p.Go("A", func() { p.Assert(ctx.Err() == nil == (ctx.Err() == nil), "cancelled in between") })
		p.Finally(stop)
	}},
	"done": {"Err", func(p *explore.Program) {
		ctx, cancel := p.Context("ctx")
		p.Go("cancel", cancel)
		p.Go("A", func() {
			select {
			case <-ctx.Done(): // done
			default:
			}
		})
	}},
	"field": {"explore.Var", func(p *explore.Program) {
		s := new(stack)
		twice(p, func() { s.inner.top.Load() })
	}},
	"constructor": {"rwlock", func(p *explore.Program) {
		l := newLocker()
		twice(p, func() { l.Lock(); l.Unlock() })
	}},
	"timer": {"mailbox.Box", func(p *explore.Program) {
		var s interface{ nap() } = sleeper{}
		twice(p, s.nap)
	}},
	"generic": {"mutex.Mutex", func(p *explore.Program) {
		var h hidden[sync.Once] // generic
		twice(p, func() { h.v.Do(func() {}) })
	}},
	"table": {"mutex.Mutex", func(p *explore.Program) {
		l := constructors["sync"]()
		twice(p, func() { l.Lock(); l.Unlock() })
	}},
	"reset": {"explore.Var", func(p *explore.Program) {
		leftOver.Store(0)
		twice(p, func() { leftOver.Store(leftOver.Load() + 1) }) // reset
	}},
	"go": {"Program.Go", func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		go x.Store(1) // go
	}},
	"group": {"Program.Go", func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		var wg sync.WaitGroup
		wg.Go(func() { x.Store(1) }) // group
	}},
}

func TestUnseenSharingIsNeverProved(t *testing.T) {
	text, err := os.ReadFile("unseen_test.go")
	require.NoError(t, err)
	for name, c := range unseenPrograms {
		t.Run(name, func(t *testing.T) {
			line := 1 + strings.Count(string(text[:regexp.MustCompile(`\S // ` + name + `\r?\n`).FindIndex(text)[0]]), "\n")
			// The wrapper hides which program it is from all but a run.
			for _, p := range []program{c.program, func(p *explore.Program) { c.program(p) }} {
				r, err := explore.Run(p)
				require.False(t, r.Complete())
				if err == nil {
					require.Equal(t, explore.UnseenLimit, r.Limit)
					err = errors.New(r.String())
				}
				require.Regexp(t, "unseen_test.go:"+strconv.Itoa(line)+"; use .*"+c.instead, err.Error())
				require.True(t, testFails(p, explore.Preemptions(1)))
			}
		})
	}
}

func contended(fresh func() sync.Locker) (explore.Result, error) {
	return explore.Run(func(p *explore.Program) {
		l := fresh()
		twice(p, func() { l.Lock(); l.Unlock() })
	})
}

func TestHarnessIsJudgedByWhatItIsGiven(t *testing.T) {
	r, err := contended(func() sync.Locker { return new(sync.Mutex) })
	require.NoError(t, err)
	require.Equal(t, explore.UnseenLimit, r.Limit)
	r, err = contended(func() sync.Locker { return new(mutex.Mutex) })
	require.NoError(t, err)
	require.True(t, r.Complete(), r)
}

type log struct {
	mu    sync.Mutex
	lines []string
}

func (l *log) add(line string) { l.mu.Lock(); defer l.mu.Unlock(); l.lines = append(l.lines, line) }

func TestStateOutsideTheProgramIsLegal(t *testing.T) {
	var runs atomic.Int64
	var bodies int32
	var record log
	first := make(chan int, 1)
	type key struct{}
	outcomes(t, func(p *explore.Program) {
		runs.Add(1)
		var mu mutex.Mutex
		ctx := context.WithValue(context.Background(), key{}, 1)
		twice(p, func() {
			atomic.AddInt32(&bodies, 1)
			p.Assert(mu.LockContext(ctx) == nil, "")
			record.add(fmt.Sprint(runs.Load()))
			mu.Unlock()
			select {
			case first <- 1:
			default:
			}
		})
	})
	require.Positive(t, runs.Load())
}

func TestWorkerThatRecovers(t *testing.T) {
	var recovered atomic.Int64
	worker := func(other func(p *explore.Program, a, b *mutex.Mutex)) program {
		return func(p *explore.Program) {
			var a, b mutex.Mutex
			job := func() (done bool) {
				defer func() {
					if recover() != nil {
						recovered.Add(1)
					}
				}()
				a.Lock()
				defer a.Unlock()
				b.Lock()
				defer b.Unlock()
				return true
			}
			p.Go("worker", func() {
				for !job() {
				}
			})
			p.Go("other", func() { other(p, &a, &b) })
		}
	}
	outcomes(t, worker(func(_ *explore.Program, a, b *mutex.Mutex) { a.Lock(); b.Lock(); b.Unlock(); a.Unlock() }))
	fails(t, explore.Deadlock, worker(func(_ *explore.Program, a, b *mutex.Mutex) { b.Lock(); a.Lock(); a.Unlock(); b.Unlock() }))
	fails(t, explore.Assertion, worker(func(p *explore.Program, _, _ *mutex.Mutex) {
		defer func() { _ = recover() }()
		p.Assert(false, "this cannot be recovered")
	}))
	require.Zero(t, recovered.Load(), "the program has seen a panic that it did not make")
}

func TestRecoverInAPackageThatIsNotRead(t *testing.T) {
	fails(t, explore.Deadlock, func(p *explore.Program) {
		var mu mutex.Mutex
		mu.Lock()
		p.Go("worker", func() {
			for assert.Panics(t, mu.Lock) {
			}
		})
	})
}

func TestLockedThread(t *testing.T) {
	locking := func(unlock bool) program {
		return counter(func(_ *explore.Program, count *explore.Var[int]) func(int) {
			return func(d int) {
				for range 9 {
					runtime.LockOSThread()
				}
				count.Store(count.Load() + d)
				for i := 0; i < 9 && unlock; i++ {
					runtime.UnlockOSThread()
				}
			}
		})
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	require.Equal(t, []string{"4", "5", "6"}, outcomes(t, locking(true)))
	require.Equal(t, []string{"4", "5", "6"}, outcomes(t, locking(false)))
}

func TestVerdictWithoutSourceSaysWhatItCovers(t *testing.T) {
	verdict := explore.Test(t, withoutSource).String()
	require.Regexp(t, "the source of gone_test.go was not found, so any use of sync.* is not covered; a loop .* to be endless", verdict)
}
