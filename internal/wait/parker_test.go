package wait

import (
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"
)

// A channel from outside would not count as blocked in a bubble, and one from inside ends the
// process if it is used outside.
func TestOneParkerServesBeforeInsideAndAfterABubble(t *testing.T) {
	var p parker
	parkAndWake := func(parked func()) {
		woken := make(chan bool)
		go func() { woken <- p.park(make(chan struct{})) }()
		parked()
		p.unpark()
		require.True(t, <-woken)
		p.ch = nil
	}
	for range 2 {
		synctest.Test(t, func(*testing.T) { parkAndWake(synctest.Wait) })
		parkAndWake(func() {
			for p.state.Load() != onChannel {
				runtime.Gosched()
			}
		})
	}
}

func TestParkerRemembersOnlyADoneFromOutsideABubble(t *testing.T) {
	var p parker
	outside := make(chan struct{})
	close(outside)
	giveUp := func(done <-chan struct{}) (usedKept bool) {
		defer func() { p.ch = nil }()
		require.False(t, p.park(done))
		return p.ch == p.kept
	}
	require.True(t, giveUp(outside))
	synctest.Test(t, func(*testing.T) {
		inside := make(chan struct{})
		close(inside)
		require.False(t, giveUp(inside))
		require.False(t, giveUp(inside))
		require.True(t, giveUp(outside))
	})
}
