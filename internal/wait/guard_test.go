package wait

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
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
