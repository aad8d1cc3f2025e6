//go:build explore

package explore_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

func TestLoopsThatCountAreNotSpinLoops(t *testing.T) {
	require.Equal(t, []string{"0", "1", "2", "3", "4", "5"}, outcomes(t, func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		p.Go("A", func() { x.Store(1) })
		p.Go("B", func() {
			sum := 0
			for range 5 {
				sum += x.Load()
			}
			p.Printf("%d", sum)
		})
	}))
}

func TestLoopThatGivesUp(t *testing.T) {
	after := func(tries int) program {
		return func(p *explore.Program) {
			x := explore.NewVar(p, "x", 0)
			p.Go("A", func() {
				for range tries {
					if x.Load() == 1 {
						return
					}
				}
				p.Assert(false, "gave up")
			})
			p.Go("B", func() { x.Store(1) })
		}
	}
	fails(t, explore.Assertion, after(1000))
	fails(t, explore.Assertion, after(2000))
}

func TestSpinLoopKeepsAFlag(t *testing.T) {
	require.Equal(t, []string{"false", "true"}, outcomes(t, func(p *explore.Program) {
		x, waited := explore.NewVar(p, "x", false), false
		p.Go("A", func() { x.Store(true) })
		p.Go("B", func() {
			for !x.Load() {
				waited = true
			}
			p.Printf("%t", waited)
		})
	}))
}

// The oracle is the same loop with a bound on its tries, which is no spin loop.
func TestSpinDetectionKeepsRoundsThatSucceed(t *testing.T) {
	stages := func(tries int) program {
		return func(p *explore.Program) {
			c := explore.NewVar(p, "c", 0)
			p.Go("P", func() { c.Store(1); c.Store(2); c.Store(1); c.Store(-1) })
			p.Go("W", func() {
				stage, changes, last := 1, 0, 0
				for try := 0; last >= 0; try++ {
					if try == tries {
						p.Printf("gave up")
						return
					}
					if v := c.Load(); v != last {
						last, changes = v, changes+1
					}
					if last == stage {
						stage++
					}
				}
				p.Printf("%d %d", stage, changes)
			})
		}
	}
	endless := doubted(t, explore.LoopLimit, stages(-1))
	require.Equal(t, outcomes(t, stages(8)), append(endless.Outcomes, "gave up"))
}

func TestPollingAPrimitiveEnds(t *testing.T) {
	require.Equal(t, []string{"[1 2 3]"}, outcomes(t, func(p *explore.Program) {
		box := mailbox.New[int](3)
		p.Go("P", func() { _, _, _ = box.TrySend(1), box.TrySend(2), box.TrySend(3) })
		p.Go("C", func() {
			var got []int
			for len(got) < 3 {
				if v, err := box.TryReceive(); err == nil {
					got = append(got, v)
				}
			}
			p.Printf("%v", got)
		})
	}))
	explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		ready := false
		p.Go("P", func() { mu.Lock(); ready = true; mu.Unlock() })
		p.Go("C", func() {
			for seen := false; !seen; mu.Unlock() {
				mu.Lock()
				seen = ready
			}
		})
	}, explore.Preemptions(2))
}

// doubted asserts that a search finds no failure, and gives no proof.
func doubted(t *testing.T, limit explore.Limit, p program, options ...explore.Option) explore.Result {
	t.Helper()
	r, err := explore.Run(p, options...)
	require.NoError(t, err)
	require.Nil(t, r.Failure, r)
	require.Equal(t, limit, r.Limit, r)
	require.Contains(t, r.String(), "no proof")
	require.False(t, r.Complete())
	return r
}

func TestLimitThatArrivesThroughAMailbox(t *testing.T) {
	for _, order := range []string{"ABC", "ACB", "BAC", "BCA", "CAB", "CBA"} {
		fails(t, explore.Assertion, func(p *explore.Program) {
			in, out, ready := mailbox.New[int](1), mailbox.New[int](1), explore.NewVar(p, "ready", false)
			bodies := map[rune]func(){
				'A': func() { _ = in.TrySend(5) },
				'B': func() { limit, _ := in.TryReceive(); _ = out.TrySend(limit) },
				'C': func() {
					limit, _ := out.Receive(context.Background())
					for try := 0; !ready.Load(); try++ {
						p.Assert(limit == 0 || try < limit, "gave up")
					}
				},
			}
			for _, name := range order {
				p.Go(string(name), bodies[name])
			}
			p.Go("server", func() { ready.Store(true) })
		})
	}
}

func TestChangeInsideAPrimitiveIsProgress(t *testing.T) {
	for _, options := range [][]explore.Option{nil, {explore.InsidePrimitives()}} {
		require.Equal(t, []string{"0", "1", "2", "3", "4", "5"}, outcomes(t, func(p *explore.Program) {
			box, stop := mailbox.New[int](8), explore.NewVar(p, "stop", false)
			for range 5 {
				_ = box.TrySend(7)
			}
			p.Go("worker", func() {
				for !stop.Load() {
					_, _ = box.TryReceive()
				}
			})
			p.Go("stopper", func() { stop.Store(true) })
			p.Finally(func() { p.Printf("%d", box.Len()) })
		}, options...))
		require.Equal(t, []string{"0", "1", "2", "3"}, outcomes(t, func(p *explore.Program) {
			permits, stop := semaphore.NewStrong(3), explore.NewVar(p, "stop", false)
			p.Go("worker", func() {
				for !stop.Load() {
					permits.TryWait()
				}
			})
			p.Go("stopper", func() { stop.Store(true) })
			p.Finally(func() { p.Printf("%d", permits.Value()) })
		}, options...))
	}
}

func TestPollThenDrain(t *testing.T) {
	explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		var queue []int
		size := func() int { mu.Lock(); defer mu.Unlock(); return len(queue) }
		pop := func() int { mu.Lock(); defer mu.Unlock(); v := queue[0]; queue = queue[1:]; return v }
		p.Go("C", func() {
			for size() < 2 {
			}
			first := pop()
			p.Assert(first+pop() == 3 && size() == 0, "wrong items")
		})
		for v := range 2 {
			p.Go("P", func() { mu.Lock(); defer mu.Unlock(); queue = append(queue, v+1) })
		}
	}, explore.Preemptions(1))
}

func TestProgramSeesOnlyRealValues(t *testing.T) {
	doubted(t, explore.LoopLimit, func(p *explore.Program) {
		next, stop := explore.NewVar(p, "next", 0), explore.NewVar(p, "stop", false)
		p.Go("A", func() {
			for want := 1; !stop.Load(); want = min(want+1, 9) {
				if id := next.Update(func(x int) int { return min(x+1, 9) }); id != want {
					t.Errorf("id = %d, want %d", id, want)
				}
			}
		})
		p.Go("B", func() { stop.Store(true) })
	})
}

func TestPlainDataUnderALockMadeOfAVar(t *testing.T) {
	require.Len(t, outcomes(t, func(p *explore.Program) {
		lock, log := explore.NewVar(p, "lock", false), ""
		for _, name := range []string{"A", "B"} {
			p.Go(name, func() {
				for range 3 {
					for lock.Swap(true) {
					}
					log += name
					lock.Store(false)
				}
			})
		}
		p.Finally(func() { p.Printf("%s", log) })
	}), 20)
}

func TestTwoPollersUnderOneLock(t *testing.T) {
	require.Equal(t, []string{"AB", "BA"}, outcomes(t, func(p *explore.Program) {
		var lock spinlock.TAS
		ready, log := explore.NewVar(p, "ready", false), ""
		for _, name := range []string{"A", "B"} {
			p.Go(name, func() {
				for {
					lock.Lock()
					if ready.Load() {
						log += name
						lock.Unlock()
						return
					}
					lock.Unlock()
				}
			})
		}
		p.Go("P", func() { ready.Store(true) })
		p.Finally(func() { p.Printf("%s", log) })
	}))
}

func TestQuiesceEndsBesideAPollerButNotBesideAWorker(t *testing.T) {
	explore.Test(t, func(p *explore.Program) {
		var mu mutex.Mutex
		open, left := explore.NewVar(p, "open", false), explore.NewVar(p, "left", 5)
		p.Go("poller", func() {
			mu.Lock()
			for !open.Load() {
				mu.Unlock()
				mu.Lock()
			}
			mu.Unlock()
			for left.Update(func(n int) int { return n - 1 }) > 0 {
			}
		})
		p.Go("host", func() {
			p.Quiesce()
			open.Store(true)
			p.Quiesce()
			p.Assert(left.Load() == 0, "it was still at work")
		})
	})
}
