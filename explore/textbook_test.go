//go:build explore

package explore_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// Programs whose results the textbooks give, to check the checker by.

type program = func(*explore.Program)

func outcomes(t *testing.T, p program, options ...explore.Option) []string {
	t.Helper()
	r := explore.Test(t, p, options...)
	require.True(t, r.Complete())
	return r.Outcomes
}

// fails also asserts that the schedule replays to the same report.
func fails(t *testing.T, kind explore.Kind, p program, options ...explore.Option) *explore.Failure {
	t.Helper()
	r, err := explore.Run(p, options...)
	require.NoError(t, err)
	require.NotNil(t, r.Failure, r)
	require.Equal(t, kind, r.Failure.Kind, r)
	require.False(t, r.Complete())
	again, err := explore.Run(p, explore.Replay(r.Failure.Schedule))
	require.NoError(t, err)
	require.Equal(t, r.Failure, again.Failure)
	return r.Failure
}

func counter(add func(p *explore.Program, count *explore.Var[int]) func(int)) program {
	return func(p *explore.Program) {
		count := explore.NewVar(p, "count", 5)
		add := add(p, count)
		p.Go("up", func() { add(1) })
		p.Go("down", func() { add(-1) })
		p.Finally(func() { p.Printf("%d", count.Load()) })
	}
}

var racyCounter = counter(func(_ *explore.Program, count *explore.Var[int]) func(int) {
	return func(d int) { count.Store(count.Load() + d) }
})

func TestRaces(t *testing.T) {
	require.Equal(t, []string{"4", "5", "6"}, outcomes(t, racyCounter))
	require.Equal(t, []string{"5"}, outcomes(t, counter(func(_ *explore.Program, count *explore.Var[int]) func(int) {
		var mu mutex.Mutex
		return func(d int) { mu.Lock(); count.Store(count.Load() + d); mu.Unlock() }
	})))
	require.Equal(t, []string{"5"}, outcomes(t, counter(func(_ *explore.Program, count *explore.Var[int]) func(int) {
		return func(d int) { atomicx.Update(count, func(v int) int { return v + d }) }
	})))

	for locked, want := range map[bool][]string{false: {"3,3", "4,3", "4,4"}, true: {"3,3", "4,4"}} {
		require.Equal(t, want, outcomes(t, func(p *explore.Program) {
			var mu mutex.Mutex
			a, b := explore.NewVar(p, "a", 1), explore.NewVar(p, "b", 1)
			both := func(first, second *explore.Var[int], f func(int) int) {
				if locked {
					mu.Lock()
					defer mu.Unlock()
				}
				first.Update(f)
				second.Update(f)
			}
			p.Go("add", func() { both(a, b, func(v int) int { return v + 1 }) })
			p.Go("double", func() { both(b, a, func(v int) int { return v * 2 }) })
			p.Finally(func() { p.Printf("%d,%d", a.Load(), b.Load()) })
		}))
	}
}

type shared struct {
	flag [2]*explore.Var[bool]
	turn *explore.Var[int]
}

type protocol struct {
	enter, exit func(s shared, me int)
}

func (pr protocol) program(rounds ...int) program {
	return func(p *explore.Program) {
		s := shared{[2]*explore.Var[bool]{explore.NewVar(p, "flag0", false), explore.NewVar(p, "flag1", false)}, explore.NewVar(p, "turn", 0)}
		count := explore.NewVar(p, "count", 0)
		for me, n := range rounds {
			p.Go(fmt.Sprint("P", me), func() {
				for range n {
					pr.enter(s, me)
					count.Store(count.Load() + 1)
					pr.exit(s, me)
				}
			})
		}
		p.Finally(func() { p.Assert(count.Load() == rounds[0]+rounds[1], "an update was lost") })
	}
}

func lower(s shared, me int) { s.flag[me].Store(false) }

var alternation = protocol{func(s shared, me int) {
	for s.turn.Load() != me {
	}
}, func(s shared, me int) { s.turn.Store(1 - me) }}

var setThenTest = protocol{func(s shared, me int) {
	s.flag[me].Store(true)
	for s.flag[1-me].Load() {
	}
}, lower}

var courtesy = protocol{func(s shared, me int) {
	s.flag[me].Store(true)
	for s.flag[1-me].Load() {
		s.flag[me].Store(false)
		s.flag[me].Store(true)
	}
}, lower}

func TestTowardDekker(t *testing.T) {
	oneFlag := protocol{func(s shared, _ int) {
		for s.flag[0].Load() {
		}
		s.flag[0].Store(true)
	}, func(s shared, _ int) { lower(s, 0) }}
	fails(t, explore.Assertion, oneFlag.program(1, 1))

	outcomes(t, alternation.program(3, 3))
	require.Contains(t, fails(t, explore.Livelock, alternation.program(1, 2)).Message, "spinning for ever")

	testThenSet := protocol{func(s shared, me int) {
		for s.flag[1-me].Load() {
		}
		s.flag[me].Store(true)
	}, lower}
	fails(t, explore.Assertion, testThenSet.program(1, 1))

	require.Regexp(t, "^spinning for ever.*P0 is at.*P1 is at", fails(t, explore.Livelock, setThenTest.program(1, 1)).Message)

	require.Contains(t, fails(t, explore.Livelock, courtesy.program(1, 1)).Message, "the same steps repeat")
}

// peterson has a fence at each place whose letter is in fences.
func peterson(fences string) protocol {
	fence := func(place rune) {
		for _, r := range fences {
			if r == place {
				atomicx.Fence()
			}
		}
	}
	return protocol{func(s shared, me int) {
		s.flag[me].Store(true)
		fence('a')
		s.turn.Store(1 - me)
		fence('b')
		for s.flag[1-me].Load() && s.turn.Load() != me {
		}
	}, func(s shared, me int) {
		fence('c')
		lower(s, me)
	}}
}

func TestPetersonAndMemoryOrder(t *testing.T) {
	outcomes(t, peterson("").program(2, 2))
	fails(t, explore.Assertion, peterson("").program(1, 1), explore.TSO())
	outcomes(t, peterson("b").program(2, 2), explore.TSO())
	for _, tooFew := range []string{"b", "ab", "ac", "bc"} {
		fails(t, explore.Assertion, peterson(tooFew).program(1, 1), explore.PSO())
	}
	outcomes(t, peterson("abc").program(2, 2), explore.PSO())
}

func TestLitmus(t *testing.T) {
	litmus := func(fence func(), body func(me int, x [2]*explore.Var[int], between func()) int) program {
		return func(p *explore.Program) {
			x := [2]*explore.Var[int]{explore.NewVar(p, "x", 0), explore.NewVar(p, "y", 0)}
			var saw [2]int
			p.Go("P0", func() { saw[0] = body(0, x, fence) })
			p.Go("P1", func() { saw[1] = body(1, x, fence) })
			p.Finally(func() { p.Printf("%v", saw) })
		}
	}
	storeThenLoad := func(me int, x [2]*explore.Var[int], between func()) int {
		x[me].Store(1)
		between()
		return x[1-me].Load() * x[me].Load()
	}
	publish := func(me int, x [2]*explore.Var[int], between func()) int {
		for me == 1 && x[1].Load() == 0 {
		}
		if me == 0 {
			x[0].Store(100)
			between()
			x[1].Store(1)
		}
		return x[0].Load()
	}
	nothing, ordered := func() {}, []string{"[0 1]", "[1 0]", "[1 1]"}
	require.Equal(t, ordered, outcomes(t, litmus(nothing, storeThenLoad)))
	require.Equal(t, append([]string{"[0 0]"}, ordered...), outcomes(t, litmus(nothing, storeThenLoad), explore.TSO()))
	require.Equal(t, ordered, outcomes(t, litmus(atomicx.Fence, storeThenLoad), explore.TSO()))
	noFence := func() { p := new(explore.Program); p.Yield(); p.Printf("") }
	require.Contains(t, outcomes(t, litmus(noFence, storeThenLoad), explore.TSO()), "[0 0]")
	require.Equal(t, []string{"[100 100]"}, outcomes(t, litmus(nothing, publish), explore.TSO()))
	require.Equal(t, []string{"[100 0]", "[100 100]"}, outcomes(t, litmus(nothing, publish), explore.PSO()))
	require.Equal(t, []string{"[100 100]"}, outcomes(t, litmus(atomicx.Fence, publish), explore.PSO()))
}

func BenchmarkPeterson(b *testing.B) {
	schedules := 0
	for b.Loop() {
		r, err := explore.Run(peterson("").program(2, 2))
		require.NoError(b, err)
		schedules += r.Schedules
	}
	b.ReportMetric(float64(schedules)/b.Elapsed().Seconds(), "schedules/s")
}

// Their loops nest in ways that the source must tell apart.
func TestLocksForNAreProved(t *testing.T) {
	const n = 2
	array := func(p *explore.Program, name string) (vars []*explore.Var[int]) {
		for i := range n {
			vars = append(vars, explore.NewVar(p, fmt.Sprint(name, i), 0))
		}
		return vars
	}
	filter := func(p *explore.Program) (enter, exit func(int)) {
		level, victim := array(p, "level"), array(p, "victim")
		return func(i int) {
			for room := 1; room < n; room++ {
				level[i].Store(room)
				victim[room].Store(i)
				for j := range n {
					for j != i && level[j].Load() >= room && victim[room].Load() == i {
					}
				}
			}
		}, func(i int) { level[i].Store(0) }
	}
	knuth := func(p *explore.Program) (enter, exit func(int)) {
		stage, turn := array(p, "stage"), explore.NewVar(p, "turn", 0)
		below := func(i int) int { return (i + n - 1) % n }
		firstInLine := func(i int) bool {
			for j := turn.Load(); j != i; j = below(j) {
				if stage[j].Load() != 0 {
					return false
				}
			}
			return true
		}
		claimsAlone := func(i int) bool {
			stage[i].Store(2)
			for j := range n {
				if j != i && stage[j].Load() == 2 {
					stage[i].Store(1)
					return false
				}
			}
			return true
		}
		return func(i int) {
			stage[i].Store(1)
			for !firstInLine(i) || !claimsAlone(i) {
			}
			turn.Store(i)
		}, func(i int) { turn.Store(below(i)); stage[i].Store(0) }
	}
	turns := func(p *explore.Program) (enter, exit func(int)) {
		turn := explore.NewVar(p, "turn", 0)
		return func(i int) {
			for turn.Load() != i {
			}
		}, func(i int) { turn.Store((i + 1) % n) }
	}
	for _, lock := range []func(*explore.Program) (enter, exit func(int)){filter, knuth, turns} {
		outcomes(t, func(p *explore.Program) {
			enter, exit := lock(p)
			inside := explore.NewVar(p, "inside", false)
			section := func() { p.Assert(!inside.Swap(true), "two are inside"); inside.Store(false) }
			for i := range n {
				p.Go(fmt.Sprint("P", i), func() {
					for range 2 {
						enter(i)
						section()
						exit(i)
					}
				})
			}
		})
	}
}
