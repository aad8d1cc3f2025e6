package wait

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestSpinnersBackOffOnlyIfTheLockDoesBetterWithoutThem(t *testing.T) {
	for name, c := range map[string]struct {
		with, without rate
		backOff       bool
	}{
		"twice as fast alone":   {rate{1000, sampleTime}, rate{120, awayTime}, true},
		"a tie":                 {rate{1000, sampleTime}, rate{62, awayTime}, false},
		"slower alone":          {rate{1000, sampleTime}, rate{40, awayTime}, false},
		"too slow to be caches": {rate{10, sampleTime}, rate{5, awayTime}, false},
	} {
		var tr trial
		tr.judge(time.Second, c.with, c.without)
		require.Equal(t, c.backOff, tr.backOff.covers(time.Second), name)
		require.False(t, tr.backOff.covers(time.Second+sampleTime), name)
		require.False(t, tr.backOff.covers(0), "another bubble's clock")
	}
}

func TestBackOffGrowsWhileItWinsAndStartsAgainWhenItLoses(t *testing.T) {
	var tr trial
	with, faster, slower := rate{1000, sampleTime}, rate{120, awayTime}, rate{40, awayTime}
	lengthAfter := func(without rate) time.Duration {
		tr.judge(0, with, without)
		_, length := tr.backOff.get()
		return length
	}
	for want := sampleTime; want < 4*maxBackOff; want *= 2 {
		require.Equal(t, min(want, maxBackOff), lengthAfter(faster))
	}
	require.Zero(t, lengthAfter(slower))
	require.Zero(t, tr.rest.Load(), "that may have been an accident")
	require.Equal(t, sampleTime, lengthAfter(faster))
}

// A steadyMeter is a lock that is taken step times between two readings.
type steadyMeter struct{ step, readings uint32 }

func (m *steadyMeter) Rounds() uint32 {
	m.readings++
	return m.step * m.readings
}

func TestOnlyAHotLockIsCountedWithoutItsSpinner(t *testing.T) {
	for step, readings := range map[uint32]uint32{hotRounds - 1: 2, hotRounds: 3} {
		var tr trial
		m := steadyMeter{step: step}
		tr.beforeSpin(sampleTime, &m)
		tr.beforeSpin(2*sampleTime, &m)
		require.Equal(t, readings, m.readings, step)
	}
}

func TestACountThatSpeaksForSpinningStandsForAWhile(t *testing.T) {
	var tr trial
	tr.judge(0, rate{1000, sampleTime}, rate{40, awayTime})
	m := steadyMeter{step: hotRounds}
	const samples = 1 + restSamples // the first has nothing to compare with
	for i := range time.Duration(samples) {
		tr.beforeSpin((i+1)*sampleTime, &m)
	}
	require.EqualValues(t, samples, m.readings)
	tr.beforeSpin((samples+1)*sampleTime, &m)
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
