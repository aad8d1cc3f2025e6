package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A goroutine that yields goes behind all that can run, and one that is woken goes ahead of them.
// So yielding pays only while the processors have little else to do. After a slow yield, the
// optional yields of the whole process pause. Waiters and releasers each have their own pause, since a
// releaser's yield is also slow when the lock's own users keep the processors busy.
var slowReleases period

const (
	// A waiter's yield is slow from here up. A releaser's must take most of a time slice.
	slowRelease = 5 * Patience
	// A pause is up to this many times as long as the slow yield.
	pauseFactor = 4
	// It is never longer than this, since nothing tells when the processors are free again.
	maxYieldPause = 250 * time.Millisecond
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
	return !cpu.Controlled() && (slowReleases.covers(now))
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
