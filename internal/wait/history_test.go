package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// spinFor offers h a contended call every microsecond for d. It returns how many of them spin,
// and for how long in all if they fail.
func spinFor(h *history, d time.Duration, fail bool) (spins int, wasted time.Duration) {
	for began := time.Now(); time.Since(began) < d; time.Sleep(time.Microsecond) {
		if limit := h.begin(cpu.Now(), nil); limit > 0 {
			if spins++; fail {
				time.Sleep(limit)
				h.fail(cpu.Now())
				wasted += limit
			}
		}
	}
	return spins, wasted
}

func TestSpinningFollowsWhetherItHasPaid(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const d = 20 * time.Millisecond
		var h history
		require.Equal(t, spinLimit/8, h.begin(cpu.Now(), nil), "a lock with no history")
		spinFor(&h, 100*time.Microsecond, false)
		require.Equal(t, spinLimit, h.begin(cpu.Now(), nil))
		h.fail(cpu.Now())
		require.Positive(t, h.begin(cpu.Now(), nil), "one failure has stopped it")

		_, wasted := spinFor(&h, d, true)
		require.Positive(t, wasted)
		require.Less(t, wasted, d/100)
		spins, _ := spinFor(&h, d, false)
		require.Greater(t, spins, 18_000)
	})
}

func TestManyLocksWhoseHoldersBlockShareTheirTries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const d = 2 * maxUntried
		blocked := make([]history, 200)
		var recovered history // its holders blocked once, and no longer do
		for range maxDoublings {
			recovered.fail(cpu.Now())
			for i := range blocked {
				blocked[i].fail(cpu.Now())
			}
		}
		var wasted time.Duration
		for i, began := 0, time.Now(); time.Since(began) < d; i++ {
			_, w := spinFor(&blocked[i%len(blocked)], time.Microsecond, true)
			wasted += w
			if i%7 == 0 {
				spinFor(&recovered, 2*time.Microsecond, false)
			}
		}
		require.Positive(t, wasted)
		require.Less(t, wasted, d/50)
		require.False(t, recovered.holdersBlock())
	})
}

func TestALockWhoseSpinsPayIgnoresTheFailuresOfOthers(t *testing.T) {
	t.Cleanup(func() { allSkip.set(0, 0) })
	var blocked, paying history
	const now = time.Millisecond
	blocked.fail(now)
	require.True(t, allSkip.covers(now))
	require.Positive(t, paying.begin(now, nil))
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

// A steadyMeter is a lock that is taken step times between two readings.
type steadyMeter struct{ step, readings uint32 }

func (m *steadyMeter) Rounds() uint32 {
	m.readings++
	return m.step * m.readings
}

func TestOnlyAHotLockIsCountedWithoutItsSpinner(t *testing.T) {
	for step, readings := range map[uint32]uint32{hotRounds - 1: 2, hotRounds: 3} {
		var h history
		m := steadyMeter{step: step}
		h.sample(sampleTime, &m)
		h.sample(2*sampleTime, &m)
		require.Equal(t, readings, m.readings, step)
	}
}

func TestACountThatSpeaksForSpinningStandsForAWhile(t *testing.T) {
	var h history
	h.judge(0, rate{1000, sampleTime}, rate{40, backOffTime})
	m := steadyMeter{step: hotRounds}
	const samples = 1 + restSamples // the first has nothing to compare with
	for i := range time.Duration(samples) {
		h.sample((i+1)*sampleTime, &m)
	}
	require.EqualValues(t, samples, m.readings)
	h.sample((samples+1)*sampleTime, &m)
	require.EqualValues(t, samples+2, m.readings)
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
