package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A goroutine that yields goes behind all that can run, and one that is woken goes ahead of them.
// So yielding pays only while the processors have little else to do. After a slow yield, the
// optional yields of the whole process pause. Waiters and releasers each have their own pause, since a
// releaser's yield is also slow when the lock's own users keep the processors busy.
var slowWaits, slowReleases period

const (
	// A waiter's yield is slow from here up. A releaser's must take most of a time slice.
	slowWait, slowRelease = Patience, 5 * Patience
	// A pause is up to this many times as long as the slow yield.
	pauseFactor = 4
	// It is never longer than this, since nothing tells when the processors are free again.
	maxYieldPause = 250 * time.Millisecond
	// yieldLimit is how long a waiter yields before it parks. It is about what an idle processor
	// takes to wake up and find a goroutine.
	yieldLimit = 100 * time.Microsecond
)

// pauseAfter starts a pause, unless one is running. One slow yield of a millisecond or two is
// most likely an accident, and its pause is only as long as itself.
func (p *period) pauseAfter(began, ended time.Duration) {
	if took := ended - began; !p.covers(ended) {
		p.set(ended, min(took*min(1+took/(2*Patience), pauseFactor), maxYieldPause))
	}
}

// NoteSlowRelease notes a releaser's yield that was slow.
func NoteSlowRelease(began, ended time.Duration) { slowReleases.pauseAfter(began, ended) }

// ProcessorsBusy reports whether yields have been slow of late.
func ProcessorsBusy() bool {
	now := cpu.Now()
	return !cpu.Controlled() && (slowWaits.covers(now) || slowReleases.covers(now))
}

// TryYield yields after a release, unless such yields have been slow.
func TryYield() {
	if began := cpu.Now(); !cpu.Controlled() && !slowReleases.covers(began) {
		cpu.Yield()
		if now := cpu.Now(); now-began > slowRelease {
			NoteSlowRelease(began, now)
		}
	}
}

// YieldUntil yields until ready is true, and reports whether that came within limit. It is for a wait
// that other goroutines will soon end if they get a processor.
func YieldUntil(limit time.Duration, ready func() bool) bool {
	return yieldFrom(cpu.Now(), limit, ready)
}

// yieldFrom is YieldUntil for a caller who knows the time. A reading costs a quarter of a yield.
func yieldFrom(began, limit time.Duration, ready func() bool) bool {
	if cpu.Exploring && cpu.Controlled() {
		return false
	}
	for now := began; now-began <= limit && !slowWaits.covers(now); {
		before := now
		cpu.Yield()
		if now = cpu.Now(); now-before > slowWait {
			slowWaits.pauseAfter(before, now)
		}
		if ready() {
			return true
		}
		if now <= before { // a bubble's clock stands still
			break
		}
	}
	return false
}

// A waiter's yields are in vain if the lock is not released once in all that time. Then no waiter of any
// lock yields during vainYields. The locks share this pause, since a program may have thousands with long holds.
var vainYields period

// maxVainPause is 100 ms, which keeps vain yields to a thousandth of a processor.
const maxVainPause = 1000 * yieldLimit

func yieldsPaused(now time.Duration) bool { return vainYields.covers(now) || slowWaits.covers(now) }

// noteYields notes whether the lock changed hands while a waiter yielded.
func noteYields(moved bool) {
	if moved {
		vainYields.clear()
	} else {
		vainYields.double(cpu.Now(), yieldLimit, maxVainPause)
	}
}
