//go:build explore

package explore_test

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// anyLine hides line numbers, which move whenever this file does.
func anyLine(text string) string { return regexp.MustCompile(`\.go:\d+`).ReplaceAllString(text, ".go") }

func lostUpdate(p *explore.Program) {
	x := explore.NewVar(p, "x", 0)
	for _, name := range []string{"A", "B"} {
		p.Go(name, func() { x.Store(x.Load() + 1) })
	}
	p.Finally(func() { p.Assert(x.Load() == 2, "an update was lost") })
}

func TestReport(t *testing.T) {
	require.Equal(t, `assertion failed: main: an update was lost at explore_test.go

    main     A        B
1            x is 0            explore_test.go
2                     x is 0   explore_test.go
3                     x ← 1    explore_test.go
4            x ← 1             explore_test.go
5   x is 1                     explore_test.go
6   FAILS                      explore_test.go

preemptions: 1; replay: v3-sc-g0.g1.g2x2.g1.g0x2`, anyLine(fails(t, explore.Assertion, lostUpdate).String()))
}

func TestDeadlockSaysWhoWaitsForWhat(t *testing.T) {
	f := fails(t, explore.Deadlock, func(p *explore.Program) {
		var disk, tape mutex.Mutex
		p.Name("disk", &disk)
		p.Name("tape", &tape)
		p.Go("A", func() { disk.Lock(); defer disk.Unlock(); tape.Lock(); tape.Unlock() })
		p.Go("B", func() { tape.Lock(); defer tape.Unlock(); disk.Lock(); disk.Unlock() })
	})
	require.Equal(t, "A waits in tape.Lock at explore_test.go; B waits in disk.Lock at explore_test.go", anyLine(f.Message))
	require.Equal(t, 1, f.Preemptions)
	require.Contains(t, f.Trace, "tape.Lock: sleeps")
	require.Contains(t, anyLine(f.Detail), "explore_test.go in gate.go")
}

func TestPanicAndGoexit(t *testing.T) {
	f := fails(t, explore.Panic, func(p *explore.Program) { p.Go("A", func() { new(mutex.Mutex).Unlock() }) })
	require.Equal(t, "A: panic: mutex: unlock of unlocked Mutex at explore_test.go", anyLine(f.Message))
	fails(t, explore.Panic, func(*explore.Program) { panic("in the setup") })
	require.Contains(t, fails(t, explore.Panic, func(p *explore.Program) { p.Go("A", runtime.Goexit) }).Message, "Goexit")
}

func TestCancellationComesAtAnyPointOrNever(t *testing.T) {
	waiter := func(signalled bool, start func(*explore.Program, string, func())) program {
		return func(p *explore.Program) {
			var s semaphore.Strong
			ctx, cancel := p.Context("ctx")
			start(p, "cancel", cancel)
			p.Go("W", func() { p.Printf("%v", s.WaitContext(ctx)) })
			if signalled {
				p.Go("S", s.Signal)
			}
		}
	}
	require.Equal(t, []string{"<nil>", "context canceled"}, outcomes(t, waiter(true, (*explore.Program).Maybe)))
	require.Equal(t, []string{"context canceled"}, outcomes(t, waiter(false, (*explore.Program).Go)))
	fails(t, explore.Deadlock, waiter(false, (*explore.Program).Maybe))
}

func TestHandoverGoesBothWays(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		mu.Lock()
		p.Go("H", func() {
			p.Go("W", func() { mu.Lock() })
			p.Quiesce()
			mu.Unlock()
			if mu.TryLock() {
				p.Printf("overtook")
				mu.Unlock()
			}
		})
	}, explore.Preemptions(0)) // so only a handover can come between
	require.Equal(t, []string{"", "overtook"}, r.Outcomes)
}

func TestStarvation(t *testing.T) {
	contend := func(fresh func() sync.Locker) program {
		return func(p *explore.Program) {
			l := fresh()
			p.Name("lock", l)
			p.Forever("greedy", func() { l.Lock(); l.Unlock() })
			p.Go("victim", func() { l.Lock(); l.Unlock() })
		}
	}
	unfair := contend(func() sync.Locker { return new(spinlock.TAS) })
	require.Contains(t, fails(t, explore.Starvation, unfair).Message, "victim is in lock.Lock")
	outcomes(t, contend(func() sync.Locker { return new(spinlock.MCS) }))
	explore.Test(t, contend(func() sync.Locker { return new(mutex.Mutex) }), explore.Preemptions(2))
}

func TestDeadlineThatIsNotWaitedForIsNoExcuse(t *testing.T) {
	fails(t, explore.Deadlock, func(p *explore.Program) {
		var mu mutex.Mutex
		ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
		defer cancel()
		p.Assert(mu.LockContext(ctx) == nil, "it was free")
		mu.Lock()
	})
}

func TestEventCanComeLastButNotDuringFinally(t *testing.T) {
	require.Equal(t, []string{"A..", "AE..", "EA.."}, outcomes(t, eventAndFinally))
}

func eventAndFinally(p *explore.Program) {
	p.Go("A", func() { p.Printf("A") })
	p.Maybe("E", func() { p.Printf("E") })
	p.Finally(func() { p.Printf("."); p.Printf(".") })
}

func TestCutSearchIsNoProof(t *testing.T) {
	counting := func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		p.Go("A", func() {
			for x.Update(func(v int) int { return v + 1 }) > 0 {
			}
		})
	}
	storing := func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		p.Go("A", func() {
			for i := range 9 {
				x.Store(i)
			}
		})
	}
	for limit, run := range map[explore.Limit]struct {
		program program
		option  explore.Option
	}{
		explore.PreemptionLimit: {lostUpdate, explore.Preemptions(0)},
		explore.ScheduleLimit:   {racyCounter, explore.MaxSchedules(2)},
		explore.StepLimit:       {counting, explore.MaxSteps(100)},
		explore.BufferLimit:     {storing, explore.TSO()},
		explore.RandomSample:    {racyCounter, explore.Random(50, 1)},
	} {
		r, err := explore.Run(run.program, run.option)
		require.NoError(t, err)
		require.Equal(t, limit, r.Limit)
		require.False(t, r.Complete())
		require.Contains(t, r.String(), "no proof: "+limit.String())
		require.Equal(t, limit != explore.PreemptionLimit && limit != explore.RandomSample, testFails(run.program, run.option))
	}
	require.True(t, testFails(lostUpdate))
	require.True(t, testFails(nil))
}

type recorder struct {
	testing.TB
	failed bool
}

func (r *recorder) Helper()      {}
func (r *recorder) Log(...any)   {}
func (r *recorder) Fatal(...any) { r.failed = true }

func testFails(p program, options ...explore.Option) bool {
	var r recorder
	explore.Test(&r, p, options...)
	return r.failed
}

func TestRandomSearchFindsAndShortens(t *testing.T) {
	large := func(p *explore.Program) {
		x, noise := explore.NewVar(p, "x", 0), explore.NewVar(p, "noise", 0)
		for i := range 8 {
			p.Go(fmt.Sprint("P", i), func() {
				for j := range 5 {
					noise.Store(j)
				}
				x.Store(x.Load() + 1)
			})
		}
		p.Finally(func() { p.Assert(x.Load() == 8, "an update was lost") })
	}
	for seed := range uint64(5) {
		f := fails(t, explore.Assertion, large, explore.Random(1000, seed))
		require.Equal(t, 1, f.Preemptions)
		require.Equal(t, f, fails(t, explore.Assertion, large, explore.Random(1000, seed)))
	}
	explore.Test(t, peterson("").program(3, 3), explore.Random(200, 1))
	fails(t, explore.Livelock, protocol{func(s shared, me int) {
		for s.flag[me].Store(true); s.flag[1-me].Load(); {
		}
	}, lower}.program(1, 1), explore.Random(200, 1))
}

func TestProgramsThatCannotBeExplored(t *testing.T) {
	runs := 0
	kept := new(mutex.Mutex)
	for want, p := range map[string]program{
		"not deterministic: the same": func(p *explore.Program) { runs++; p.Printf("%d", runs) },
		"not deterministic": func(p *explore.Program) {
			p.Go("A", func() { kept.TryLock() })
		},
		"holds a pointer":  func(p *explore.Program) { explore.NewVar[*int](p, "x", nil) },
		"needs a pointer":  func(p *explore.Program) { p.Name("x", 3) },
		"called from goro": func(p *explore.Program) { p.Go("A", func() { p.Finally(func() {}) }) },
		"hold a NaN":       func(p *explore.Program) { explore.NewVar(p, "x", 0.0).Store(math.NaN()) },
		`"main" waits for a context's deadline`: func(*explore.Program) {
			ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
			defer cancel()
			_ = semaphore.NewStrong(0).WaitContext(ctx)
		},
		"more than 31": func(p *explore.Program) {
			for range 32 {
				p.Go("A", func() {})
			}
		},
	} {
		r, err := explore.Run(p)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, "no result", r.String())
	}
	for want, options := range map[string][]explore.Option{
		"Preemptions is -1":  {explore.Preemptions(-1)},
		"MaxSteps is 0":      {explore.MaxSteps(0)},
		"cannot be combined": {explore.Random(1, 0), explore.Preemptions(1)},
	} {
		_, err := explore.Run(lostUpdate, options...)
		assert.ErrorContains(t, err, want)
	}
	require.Panics(t, func() { new(explore.Program).Go("A", func() {}) })
}

func TestLateNondeterminismIsNoticed(t *testing.T) {
	runs := 0
	_, err := explore.Run(func(p *explore.Program) {
		runs++
		x := explore.NewVar(p, "x", runs/5)
		for range 3 {
			p.Go("P", func() { x.Store(x.Load() + 1) })
		}
	})
	require.ErrorContains(t, err, "not deterministic")
}

func TestInvisibleBlockingIsAnError(t *testing.T) {
	ch := make(chan int)
	defer close(ch) // nothing else can end that goroutine
	locktest.Each(2, func(id int) {
		_, err := explore.Run(func(p *explore.Program) {
			var mu sync.Mutex
			x := explore.NewVar(p, "x", 0)
			for range 2 {
				p.Go("A", func() {
					if id == 0 {
						<-ch
					}
					mu.Lock()
					defer mu.Unlock()
					x.Store(x.Load() + 1)
				})
			}
		})
		assert.Regexp(t, `"A" is blocked on .* \(`+[]string{"chan receive", "sync.Mutex.Lock"}[id]+`, at explore_test.go`, err)
	})
}

func TestLibraryWorksBesideAnExploration(t *testing.T) {
	var mu mutex.Mutex
	count := 0
	locktest.Each(4, func(id int) {
		for range 20 {
			if id < 2 {
				r, err := explore.Run(racyCounter)
				assert.NoError(t, err)
				assert.Len(t, r.Outcomes, 3)
			}
			assert.NoError(t, mu.LockContext(context.Background()))
			count++
			runtime.Gosched()
			mu.Unlock()
		}
	})
	require.Equal(t, 80, count)
}
