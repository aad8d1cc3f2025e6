package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// takeTurn lets the head of l, which has waited for the time waited, take l as a woken head does. It
// reports whether that wakes the next head early.
func takeTurn(t *testing.T, l *Lock, waited time.Duration, losses uint8) bool {
	ghosts := queueGhosts(l, 2)
	time.Sleep(waited)
	head, next := ghosts[0], ghosts[1]
	head.Data.losses = losses
	l.Unlock("")
	l.Guard.Lock()
	l.claim(head, l)
	require.True(t, head.Served())
	l.Running()
	l.queue.Remove(next)
	return next.notified
}

func TestHeadsAreWokenEarlyOnlyForAWhileAfterAStall(t *testing.T) {
	cpu.Recount() // so that the count does not change between the lock's look and ours
	synctest.Test(t, func(t *testing.T) {
		l, possible := new(Lock), cpu.Procs() > 1
		setHoldersBlock(t, l, true)
		l.Lock(Barging)
		require.False(t, takeTurn(t, l, time.Microsecond, 0))
		require.False(t, takeTurn(t, l, time.Microsecond, MaxLosses), "losses are no stall")
		require.Equal(t, possible, takeTurn(t, l, Patience, 0))
		require.Equal(t, possible, takeTurn(t, l, time.Microsecond, 0))
		time.Sleep(earlyWakeTime)
		require.False(t, takeTurn(t, l, time.Microsecond, 0))
	})
}

func TestAStallOfOneLockWakesNobodyAtAnother(t *testing.T) {
	forget(t, &vainYields, &slowWaits)
	var stalled, other history
	require.True(t, stalled.renewEarlyWakes(time.Second, true))
	require.False(t, other.renewEarlyWakes(time.Second, false))
}
