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
	if cpu.Exploring && cpu.Controlled() {
		return false
	}
	began := cpu.Now()
	for n, now := 0, began; now-began <= limit && !slowWaits.covers(now); n++ {
		if n == spareYields {
			noteSpareTime(now)
		}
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

// vainYields pauses the yields of waiters when a lock has stayed with one holder throughout. The first
// pause is yieldLimit, and each failure in a row makes the next four times as long.
type vainYields struct {
	pause    period
	failures cpu.Quiet
}

// maxVainYields makes the longest pause a thousand times the yields before it.
const maxVainYields = 5

// allYields is the account of all locks together, since a program may have thousands with long holds.
var allYields vainYields

func (v *vainYields) note(moved bool) {
	if n := v.failures.Load(); !moved {
		v.pause.set(cpu.Now(), yieldLimit<<(2*n))
		v.failures.Store(min(n+1, maxVainYields))
	} else if n != 0 {
		v.failures.Store(0)
	}
}
