package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A spin may succeed and still slow the lock down: with very short sections, passing cache lines
// between cores costs more than the work. A trial finds that out by experiment. It counts how often
// the lock is taken with a spinner, and then how often while that spinner keeps away. If the second
// rate is higher, the next spinners back off before they look.
type trial struct {
	backOff period    // spinners keep away before they look
	start   cpu.Quiet // of the sample with spinners
	rounds  cpu.Quiet // the Meter then, or 0 if it was not read
	rest    cpu.Quiet // how many samples to take before a spinner keeps away again
}

// A Meter counts the times that a lock has been taken.
type Meter interface {
	// Rounds returns the count. It may start again from a low number at any time.
	Rounds() uint32
}

const (
	// sampleTime is how long the rate with spinners is measured, and the first period of back-off.
	sampleTime = 200 * time.Microsecond
	// maxBackOff is the longest such period, and so the longest that a mistake lasts.
	maxBackOff = 64 * sampleTime
	// awayTime is how long a spinner keeps away.
	awayTime = spinLimit / 2
	// A lock that is taken less often than this in a sample has no trial: cache lines hardly matter to it.
	hotRounds = 64
	// A rate from fewer rounds than this, in awayTime, is too rough to decide a trial.
	minRounds = 16
	// A trial costs 6% of a processor, and a program may have many locks. So after the spinner has
	// won one, there is none for this many samples.
	restSamples = 7
)

// beforeSpin may keep the caller away from the lock, to back off or to measure.
func (t *trial) beforeSpin(now time.Duration, meter Meter) {
	if t.backOff.covers(now) {
		cpu.Spin(awayTime)
		return
	}
	if with, ok := t.sample(now, meter); ok {
		cpu.Spin(awayTime)
		t.judge(now, with, rate{int64(meter.Rounds()) + 1 - t.rounds.Load(), cpu.Now() - now})
	}
}

type rate struct {
	rounds int64
	in     time.Duration
}

// sample ends the current sample if it is time, and starts the next. ok says that the caller
// should now measure the rate without itself.
func (t *trial) sample(now time.Duration, meter Meter) (with rate, ok bool) {
	start := t.start.Load()
	length := now - time.Duration(start)
	if length >= 0 && length < sampleTime || !t.start.CompareAndSwap(start, int64(now)) {
		return with, false
	}
	if length < 0 || length > 2*sampleTime { // contention is rare, so leave the Meter off
		t.rounds.Store(0)
		return with, false
	}
	rounds := int64(meter.Rounds()) + 1
	before := t.rounds.Swap(rounds)
	if before == 0 || rounds-before < hotRounds {
		return with, false
	}
	if n := t.rest.Load(); n > 0 {
		t.rest.Store(n - 1)
		return with, false
	}
	return rate{rounds - before, length}, true
}

// judge compares the lock's rates with a spinner and without. A tie, to within an
// eighth, goes to the spinner.
func (t *trial) judge(now time.Duration, with, without rate) {
	if without.rounds >= minRounds && 8*without.rounds*int64(with.in) > 9*with.rounds*int64(without.in) {
		t.backOff.double(now, sampleTime, maxBackOff)
		t.rounds.Store(0)
		return
	}
	if t.backOff.isClear() { // after a back-off, one win for the spinner may be an accident
		t.rest.Store(restSamples)
	}
	t.backOff.clear()
}
