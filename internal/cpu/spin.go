package cpu

import "time"

const (
	// RoundTrip is about what a cache line takes to go to another core and back.
	RoundTrip = 256 * time.Nanosecond
	// Stall is longer than any few instructions take, unless their thread is interrupted.
	Stall = 16 * RoundTrip
)

// One spin hint takes from about 3 to 60 ns, depending on the processor. So
// callers ask for a time, and the hint is timed once, at start-up.
var pausesPerMillisecond = timePauses()

func timePauses() int64 {
	const pauses, tries = 256, 4
	best := time.Hour
	for range tries { // an interrupt may spoil some
		began := time.Now()
		pause(pauses)
		best = min(best, time.Since(began))
	}
	if best < pauses/8*time.Nanosecond { // no loop is so fast, so the clock is coarse or fake: assume a middling processor
		best = pauses * 20 * time.Nanosecond
	}
	return int64(pauses * time.Millisecond / best)
}

// Spin keeps the processor for about d, which is a few microseconds at most. It
// reads no clock, so it also ends in a synctest bubble.
func Spin(d time.Duration) {
	Pause(1 + uint32(int64(d)*pausesPerMillisecond/int64(time.Millisecond)))
}
