//go:build explore

package explore_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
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

type tally struct{ n int }

func (t *tally) add() { t.n++ }

// A waiter waits for ready, and reports whether it has come out as if it had not had to.
type waiter = func(p *explore.Program, ready *explore.Var[bool]) bool

func awaiting(w waiter) program {
	return func(p *explore.Program) {
		ready := explore.NewVar(p, "ready", false)
		p.Go("waiter", func() { p.Assert(w(p, ready), "it has counted") })
		p.Go("setter", func() { ready.Store(true) })
	}
}

// Each of these goes wrong only after more rounds than a search can make.
func TestLoopThatMayCountIsNeverProved(t *testing.T) {
	const many = 1_000_000
	for name, w := range map[string]waiter{
		"local": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			for !ready.Load() {
				tries++
			}
			return tries < many
		},
		"closure": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			look := func() bool { tries++; return ready.Load() }
			for !look() {
			}
			return tries < many
		},
		"method": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			var tries tally
			for !ready.Load() {
				tries.add()
			}
			return tries.n < many
		},
		"another package": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			var log strings.Builder
			for !ready.Load() {
				fmt.Fprint(&log, ".")
			}
			return log.Len() < many
		},
		"function value": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			spin := func(pause func()) {
				for !ready.Load() {
					pause()
				}
			}
			spin(func() { tries++ })
			return tries < many
		},
		"through a temporary": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			for !ready.Load() {
				next := tries + 1
				tries = next
			}
			return tries < many
		},
		"inside Update": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			for !ready.Update(func(r bool) bool { tries++; return r }) {
			}
			return tries < many
		},
		"failed try": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			box, misses := mailbox.New[int](1), 0
			for !ready.Load() {
				if _, err := box.TryReceive(); err != nil {
					misses++
				}
			}
			return misses < many
		},
		"goto": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
		again:
			if !ready.Load() {
				tries++
				goto again
			}
			return tries < many
		},
		"deferred": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			tries := 0
			for !func() bool { defer func() { tries++ }(); return ready.Load() }() {
			}
			return tries < many
		},
	} {
		t.Run(name, func(t *testing.T) {
			require.Regexp(t, `the loop at loops_test.go:\d+ (may change|calls)`, doubted(t, explore.LoopLimit, awaiting(w)).String())
			require.True(t, testFails(awaiting(w)))
		})
	}
}

func TestLoopThatCountsALittleFails(t *testing.T) {
	fails(t, explore.Assertion, awaiting(func(_ *explore.Program, ready *explore.Var[bool]) bool {
		odd := false
		for !ready.Load() {
			odd = !odd
		}
		return !odd
	}))
}

func TestLoopsThatLeaveNoTraceAreProved(t *testing.T) {
	for name, w := range map[string]waiter{
		"goto": func(_ *explore.Program, ready *explore.Var[bool]) bool {
		again:
			if !ready.Load() {
				goto again
			}
			return true
		},
		"helper that is given a function": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			until(func() bool { return ready.Load() })
			until(ready.Load)
			return true
		},
		"scan": func(p *explore.Program, ready *explore.Var[bool]) bool {
			all := []*explore.Var[bool]{explore.NewVar(p, "set", true), ready}
			for i := range all {
				for !all[i].Load() {
				}
			}
			return true
		},
		"callback": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			for !ready.Load() || slices.Contains([]int{1}, 2) {
			}
			return true
		},
		"last value": func(p *explore.Program, ready *explore.Var[bool]) bool {
			seen := ready.Load()
			for ; !seen; seen = ready.Load() {
				p.Yield()
			}
			return seen
		},
		"counts on the way out": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			n := 0
			for {
				if ready.Load() {
					n++
					break
				}
			}
			return n == 1
		},
	} {
		t.Run(name, func(t *testing.T) { outcomes(t, awaiting(w)) })
	}
}

func until(done func() bool) {
	for !done() {
	}
}

// The same line reads the same value again, but for another round of the outer loop.
func TestOuterLoopIsNotTakenForTheInner(t *testing.T) {
	consumer := func(use func(i int)) program {
		return func(p *explore.Program) {
			produced := explore.NewVar(p, "produced", 0)
			p.Go("producer", func() { produced.Store(7); produced.Store(9) })
			p.Go("consumer", func() {
				for i := range 9 {
					for produced.Load() <= i {
					}
					use(i)
				}
				p.Printf("done")
			})
		}
	}
	r, err := explore.Run(consumer(func(int) {}))
	require.NoError(t, err)
	require.Nil(t, r.Failure, r)
	require.Equal(t, []string{"done"}, r.Outcomes)
	require.Equal(t, explore.LoopLimit, r.Limit)
}

// The first read of a round is alive at the second, so the two are not alike.
func TestRoundIsNotFoldedFromItsMiddle(t *testing.T) {
	require.Equal(t, []string{"0", "1", "2"}, outcomes(t, func(p *explore.Program) {
		x, stop := explore.NewVar(p, "x", 0), explore.NewVar(p, "stop", false)
		p.Go("reader", func() {
			for {
				if v := x.Load(); stop.Load() {
					p.Printf("%d", v)
					return
				}
			}
		})
		p.Go("writer", func() { p.Quiesce(); x.Store(1); x.Store(2); stop.Store(true) })
	}))
}

func TestForeverWithPlainStateIsNoProof(t *testing.T) {
	r := doubted(t, explore.UnseenLimit, func(p *explore.Program) {
		rounds := 0
		p.Forever("A", func() { rounds++; p.Assert(rounds < 1_000_000, "too many"); p.Yield() })
	})
	require.Regexp(t, `rounds at loops_test.go:\d+`, r.String())
}
