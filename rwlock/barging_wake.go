package rwlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// This is what a release does for the readers who wait: it wakes them, and watches their time.

const (
	// lateAfter leaves time for the yields to work before the readers are overdue.
	lateAfter = wait.Patience / 4
	// crowd readers make a deep queue. Its grace is in proportion to it.
	crowd               = 16
	graceEach, maxGrace = 40 * time.Microsecond, 8 * wait.Patience
)

// losePatience makes the readers overdue. On busy processors a crowd first gets a grace, in which
// readersLate is set and writers may still claim. Otherwise the next writer would have to wait until
// each reader had run, and by then they would all be overdue again. It needs the guard.
func (l *barging) losePatience() {
	s := l.state.Load()
	switch n := waitingIn(s); {
	case n < crowd || s&readersLate != 0 || !wait.ProcessorsBusy():
		l.publish(readersOverdue, true)
	case s&drainerParked == 0: // otherwise the end of that writer's wait comes here again
		l.since = cpu.Now() - wait.Patience + min(time.Duration(n)*graceEach, maxGrace)
		l.publish(readersLate, true)
	}
}

// serveReaders wakes the parked readers to try again, and keeps writers out if they are
// overdue. It needs the guard.
func (l *barging) serveReaders(b *wait.Batch) {
	s := l.state.Load() // before the contexts: see package wait
	if parked := l.readers.Len(); parked > 0 && s&claimed == 0 {
		l.readers.DropCancelled()
		if dropped := parked - l.readers.Len(); dropped > 0 {
			s = l.state.Add(-int64(dropped) * waitingReader)
		}
		l.readers.GrantAll(b)
	}
	l.publish(readersParked, l.readers.First() != nil)
	if s&waitingReaders == 0 {
		l.publish(readersOverdue|readersLate, false)
	}
}

// ageReaders reads the clock for the waiting readers. It needs the guard.
func (l *barging) ageReaders() {
	switch s := l.state.Load(); {
	case s&waitingReaders == 0 || s&readersOverdue != 0:
	case !cpu.Exploring && cpu.Now()-l.since <= lateAfter:
	case cpu.Passed(l.since, wait.Patience):
		l.losePatience()
	default:
		l.publish(readersLate, true)
	}
}
