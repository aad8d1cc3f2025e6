package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

func forgetEarlyWakes() {
	earlyWakes.lease.set(0, 0)
	earlyWakes.spare.set(0, 0)
}

func TestOneLockAtATimeWakesEarlyUnlessThereIsTimeToSpare(t *testing.T) {
	forgetSlowYields(t)
	allYields.forget()
	forgetEarlyWakes()
	t.Cleanup(forgetEarlyWakes)
	synctest.Test(t, func(t *testing.T) {
		var locks [2]history
		a, b := &locks[0], &locks[1]
		require.False(t, a.mayWakeEarly(), "its holders do not block")
		a.score.Store(-1)
		b.score.Store(-1)
		require.True(t, a.mayWakeEarly())
		require.False(t, b.mayWakeEarly())
		require.True(t, a.mayWakeEarly())

		time.Sleep(yieldLimit)
		require.True(t, b.mayWakeEarly(), "the lease has run out")
		require.False(t, a.mayWakeEarly())

		noteSpareTime(cpu.Now())
		require.True(t, a.mayWakeEarly())
		require.True(t, b.mayWakeEarly())

		time.Sleep(Patience)
		require.NotEqual(t, a.mayWakeEarly(), b.mayWakeEarly())
	})
}

// A bubble's clock would end the yields at once. The real one may end them early too, so the looks are counted.
func TestOnlyManyYieldsInARowShowSpareTime(t *testing.T) {
	t.Cleanup(forgetEarlyWakes)
	for i := range 100 {
		forgetSlowYields(t)
		forgetEarlyWakes()
		looks, enough := 0, spareYields+i%2
		YieldUntil(time.Hour, func() bool { looks++; return looks == enough })
		_, spare := earlyWakes.spare.get()
		require.Equal(t, looks > spareYields, spare > 0, "after %d looks", looks)
	}
}

func TestALockWithoutTheLeaseLeavesItsNextHeadParked(t *testing.T) {
	forgetSlowYields(t)
	cpu.Recount()
	synctest.Test(t, func(t *testing.T) {
		l := new(Lock)
		setHoldersBlock(t, l, true)
		l.Lock(Barging)
		ghosts := queueGhosts(l, 2)
		time.Sleep(Patience)
		var other history
		other.score.Store(-1)
		require.True(t, other.mayWakeEarly())
		l.Unlock("")
		require.True(t, ghosts[0].Served())
		require.False(t, ghosts[1].notified)
	})
}
