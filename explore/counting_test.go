//go:build explore

package explore_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
)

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
		"invariant": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			m, checks := monitor.New(monitor.Mesa), 0
			m.SetInvariant(func() error { checks++; return nil })
			for !ready.Load() {
				m.Enter()
				m.Exit()
			}
			return checks < many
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
			require.Regexp(t, `the loop at counting_test.go:\d+ (may change|calls)`, doubted(t, explore.LoopLimit, awaiting(w)).String())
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
		"invariant that only reads": func(_ *explore.Program, ready *explore.Var[bool]) bool {
			m := monitor.New(monitor.Mesa)
			m.SetInvariant(func() error { return nil })
			for !ready.Load() {
				m.Enter()
				m.Exit()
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
	require.Regexp(t, `rounds at counting_test.go:\d+`, r.String())
}
