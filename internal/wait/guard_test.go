package wait

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

func TestGuardGoesToTheOldestTicket(t *testing.T) {
	for _, oldest := range []uint32{ticketUnit, 1<<32 - ticketUnit} { // the next ticket after the second has wrapped
		younger := max(oldest+ticketUnit, ticketUnit)
		var g Guard
		g.Lock()
		require.False(t, g.try(younger))
		require.False(t, g.try(oldest))
		require.False(t, g.try(younger))
		g.Unlock()
		require.False(t, g.try(0), "a newcomer")
		require.False(t, g.try(younger))
		require.True(t, g.try(oldest))
		g.Unlock()
		require.Zero(t, g.word.Load())
	}
}

// On one processor the holder has been preempted, and would go on for a whole time slice if it found no
// reservation. On several it has only stalled, and a reservation would stop those who are running.
func TestGuardStaysReservedOnlyOnOneProcessor(t *testing.T) {
	defer cpu.Recount()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, procs := range []int{1, 2} {
		const rounds = 100
		runtime.GOMAXPROCS(procs)
		procs = runtime.GOMAXPROCS(0) // wasm grants only one
		var g Guard
		unreserved := 0
		for range rounds {
			runtime.GOMAXPROCS(procs)
			cpu.Recount()
			runtime.GOMAXPROCS(1) // not yet known to the guard, so that we run exactly when the contender yields
			var contender sync.WaitGroup
			g.Lock()
			before := tickets.Load()
			contender.Go(func() { g.Lock(); g.Unlock() })
			for tickets.Load() == before {
				runtime.Gosched()
			}
			if g.word.Load() == guardHeld {
				unreserved++
			}
			g.Unlock()
			contender.Wait()
		}
		// A contender may itself be preempted, or run twice in a row.
		require.Equal(t, procs > 1, unreserved >= rounds/2, "%d of %d", unreserved, rounds)
	}
}

func TestGuardExcludes(t *testing.T) {
	const goroutines, rounds = 8, 2000
	var g Guard
	var all sync.WaitGroup
	count := 0
	for range goroutines {
		all.Go(func() {
			for round := range rounds {
				g.Lock()
				seen := count
				if round%64 == 0 {
					runtime.Gosched() // as if preempted, so that the others draw tickets
				}
				count = seen + 1
				g.Unlock()
			}
		})
	}
	all.Wait()
	require.Equal(t, goroutines*rounds, count)
	require.Zero(t, g.word.Load())
}
