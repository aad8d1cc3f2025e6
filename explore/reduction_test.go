//go:build explore

package explore_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// randomProgram mixes Vars with primitives, and with plain data that only a lock or
// a mailbox orders, which is what a reduction is most likely to lose.
func randomProgram(seed uint64, goroutines, length int) program {
	return func(p *explore.Program) {
		random := rand.New(rand.NewPCG(seed, 0))
		x := [2]*explore.Var[int]{explore.NewVar(p, "x", 0), explore.NewVar(p, "y", 0)}
		box, saw := mailbox.New[int](2), make([]int, goroutines)
		ctx, cancel := p.Context("ctx")
		var lock spinlock.TAS
		plain := 0
		if seed%3 == 0 {
			p.Maybe("cancel", cancel)
		}
		for me := range goroutines {
			var code []int
			for range length {
				code = append(code, random.IntN(20))
			}
			p.Go(fmt.Sprint(me), func() {
				for _, instruction := range code {
					v, got := x[instruction%2], 0
					switch instruction / 2 {
					case 0, 1:
						got = v.Load()
					case 2, 3:
						v.Store(me + saw[me]%2 + 1)
					case 4:
						got = v.Swap(me)
					case 5:
						atomicx.Fence()
					case 6:
						if lock.TryLock() {
							got, plain = plain, 3*plain+me+1
							lock.Unlock()
						}
					case 7:
						if instruction%2 == 0 {
							got, _ = box.TryReceive()
						} else if box.TrySend(me+1) != nil {
							got = 9
						}
					case 8:
						if ctx.Err() != nil {
							got = 1
						}
					case 9:
						p.Printf("%d", me)
					}
					saw[me] = 10*saw[me] + got
				}
			})
		}
		p.Finally(func() { p.Printf(" %v %d %d %d", saw, x[0].Load(), x[1].Load(), plain) })
	}
}

func TestReductionLosesNoOutcome(t *testing.T) {
	var reduced, unreduced int
	for seed := range seeds(40) {
		p := randomProgram(seed, 2+int(seed%2), 3-int(seed%2))
		options := [][]explore.Option{
			nil, {explore.TSO()}, {explore.PSO()}, {explore.Preemptions(1)}, {explore.Preemptions(0), explore.TSO()},
		}[seed%5]
		if seed%4 < 2 {
			options = append(options, explore.InsidePrimitives())
		}
		got, err := explore.Run(p, options...)
		require.NoError(t, err)
		want, err := explore.Run(p, append(options, explore.Unreduced(), explore.MaxSchedules(2_000_000))...) // one seed of -deep needs over a million
		require.NoError(t, err)
		require.Contains(t, []explore.Limit{explore.NoLimit, explore.PreemptionLimit}, want.Limit)
		require.NotEmpty(t, want.Outcomes)
		require.Equal(t, want.Outcomes, got.Outcomes, "seed %d", seed)
		reduced, unreduced = reduced+got.Schedules, unreduced+want.Schedules
	}
	require.Less(t, reduced, unreduced/2)
}

// Whether the writer or the bystander ran last, the state is the same and the writer is blocked. But the
// flush gives the processor back to the writer only in the first case, so only in the second may the reader come next.
func TestBoundedSearchKnowsWhomAFlushResumes(t *testing.T) {
	for _, order := range [][]string{{"writer", "reader", "bystander"}, {"bystander", "reader", "writer"}} {
		p := func(p *explore.Program) {
			x, y := explore.NewVar(p, "x", 0), explore.NewVar(p, "y", 0)
			var swapped, early int
			for _, name := range order {
				p.Go(name, map[string]func(){
					"writer":    func() { y.Store(1); swapped = x.Swap(0) },
					"reader":    func() { x.Store(1 + y.Load()) },
					"bystander": func() { early = y.Load() },
				}[name])
			}
			p.Finally(func() { p.Printf("%d %d", swapped, early) })
		}
		got, err := explore.Run(p, explore.Preemptions(0), explore.TSO())
		require.NoError(t, err)
		require.Contains(t, got.Outcomes, "2 0", order)
	}
}

func TestUnreducedSearchCountsInterleavings(t *testing.T) {
	r := explore.Test(t, func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		for range 3 {
			p.Go("P", func() { x.Store(1); x.Store(2) })
		}
	}, explore.Unreduced())
	require.Equal(t, 90, r.Schedules) // 6! / (2! 2! 2!)
}
