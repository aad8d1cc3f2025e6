package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

func forgetSlowYields(t *testing.T) {
	slowWaits.set(0, 0)
	t.Cleanup(func() { slowWaits.set(0, 0) })
}

func (v *vainYields) forget() {
	v.pause.set(0, 0)
	v.failures.Store(0)
}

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
	forgetSlowYields(t)
	synctest.Test(t, func(t *testing.T) { require.Equal(t, 1, looks(0)) })
}

func TestBusySchedulerGetsFewYields(t *testing.T) {
	forgetSlowYields(t)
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
			var h history
			h.score.Store(-1)
			require.False(t, h.yieldPays())
			require.False(t, h.mayWakeEarly(), "nor is anyone woken early to yield")
			time.Sleep(pause)
			require.Positive(t, looks(0), "the pause has outlasted its cause")
		}
	})
}

func TestLongHoldsGetFewYields(t *testing.T) {
	allYields.forget()
	t.Cleanup(allYields.forget)
	synctest.Test(t, func(t *testing.T) {
		var locks [100]history
		require.False(t, locks[0].yieldPays(), "no spin has failed")
		tries := 0
		for i := range 1000 {
			h := &locks[i%len(locks)]
			if h.score.Store(-1); h.yieldPays() {
				tries++
				h.noteYield(false)
			}
			time.Sleep(time.Millisecond)
		}
		require.Less(t, tries, 20)

		time.Sleep(time.Second)
		h := &locks[0]
		h.noteYield(true)
		h.noteYield(false)
		time.Sleep(yieldLimit)
		require.True(t, h.yieldPays(), "a success ends the long pauses")
	})
}
