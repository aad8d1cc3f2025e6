package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// spins offers h a contended call every microsecond for d, and counts those that spin.
func spins(h *history, d time.Duration, fail bool) (n int) {
	for began := time.Now(); time.Since(began) < d; time.Sleep(time.Microsecond) {
		if h.begin(cpu.Now(), nil) {
			if n++; fail {
				time.Sleep(spinLimit)
				h.fail(cpu.Now())
			}
		}
	}
	return n
}

func TestSpinningStopsWhileItFailsAndComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const d = 20 * time.Millisecond
		var h history
		require.Equal(t, 100, spins(&h, 100*time.Microsecond, false))
		h.fail(cpu.Now())
		require.True(t, h.begin(cpu.Now(), nil), "one failure has stopped it")

		wasted := time.Duration(spins(&h, d, true)) * spinLimit
		require.Positive(t, wasted)
		require.Less(t, wasted, d/25)
		require.Greater(t, spins(&h, d, false), 18_000)
	})
}

func TestSpinnersBackOffOnlyIfTheLockDoesBetterWithoutThem(t *testing.T) {
	for name, c := range map[string]struct {
		with, without rate
		backOff       bool
	}{
		"twice as fast alone":   {rate{1000, sampleTime}, rate{120, backOffTime}, true},
		"a tie":                 {rate{1000, sampleTime}, rate{62, backOffTime}, false},
		"slower alone":          {rate{1000, sampleTime}, rate{40, backOffTime}, false},
		"too slow to be caches": {rate{10, sampleTime}, rate{5, backOffTime}, false},
	} {
		var h history
		h.judge(time.Second, c.with, c.without)
		require.Equal(t, c.backOff, h.backOff.covers(time.Second), name)
		require.False(t, h.backOff.covers(time.Second+sampleTime), name)
		require.False(t, h.backOff.covers(0), "another bubble's clock")
	}
}

func TestAMeteredLockGetsItsFastPathBack(t *testing.T) {
	var l Lock
	l.Rounds()
	for n := range 1 << 14 {
		if n == 100 {
			require.EqualValues(t, 101*metering, l.Rounds())
		}
		l.Lock(Barging)
		l.Unlock("")
	}
	require.Zero(t, l.State.Load())
}
