package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// looks counts how often YieldUntil asks, when each answer takes gap and is no.
func looks(gap time.Duration) (n int) {
	YieldUntil(yieldLimit, func() bool {
		n++
		time.Sleep(gap)
		return false
	})
	return n
}

func TestYieldingEndsOnAClockThatStandsStill(t *testing.T) {
	forget(t, &slowWaits, &vainYields)
	synctest.Test(t, func(t *testing.T) { require.Equal(t, 1, looks(0)) })
}

func TestBusySchedulerGetsFewYields(t *testing.T) {
	forget(t, &slowWaits, &vainYields)
	synctest.Test(t, func(t *testing.T) {
		const slice = 10 * time.Millisecond
		slowYield := func(d time.Duration) {
			began := cpu.Now()
			time.Sleep(d)
			slowWaits.pauseAfter(began, cpu.Now())
		}
		slow := 0
		for began := time.Now(); time.Since(began) < 100*slice; time.Sleep(time.Millisecond) {
			if looks(0) > 0 {
				slow++
				slowYield(slice)
			}
		}
		require.LessOrEqual(t, slow, 20)

		for took, pause := range map[time.Duration]time.Duration{Patience: Patience, time.Minute: maxYieldPause} {
			time.Sleep(time.Second)
			slowYield(took)
			require.Zero(t, looks(0))
			time.Sleep(pause)
			require.Positive(t, looks(0), "the pause has outlasted its cause")
		}
	})
}

func TestLongHoldsGetFewYields(t *testing.T) {
	forget(t, &vainYields, &slowWaits)
	synctest.Test(t, func(t *testing.T) {
		tries := 0
		for range 1000 {
			if !yieldsPaused(cpu.Now()) {
				tries++
				noteYields(false)
			}
			time.Sleep(time.Millisecond)
		}
		require.Positive(t, tries)
		require.Less(t, tries, 20)

		noteYields(true)
		noteYields(false)
		time.Sleep(yieldLimit)
		require.False(t, yieldsPaused(cpu.Now()), "a success ends the long pauses")
	})
}

func TestWaitersYieldOnlyIfHoldersBlock(t *testing.T) {
	forget(t, &vainYields, &slowWaits)
	synctest.Test(t, func(t *testing.T) {
		s := Spinner{history: new(history), began: cpu.Now()}
		ready := func() bool { return true }
		require.False(t, s.Yield(ready), "no spin has failed")
		s.history.score.Store(-1)
		require.True(t, s.Yield(ready))
		require.False(t, s.Yield(func() bool { return false }))
		require.False(t, s.Yield(ready), "the last yields were in vain")
	})
}
