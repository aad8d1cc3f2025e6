package rwlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// This is what a release does for the readers who wait: it wakes them, and watches their time.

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
		l.publish(readersOverdue, false)
	}
}

// ageReaders reads the clock for the waiting readers. It needs the guard.
func (l *barging) ageReaders() {
	s := l.state.Load()
	if s&waitingReaders != 0 && s&readersOverdue == 0 && cpu.Passed(l.since, wait.Patience) {
		l.publish(readersOverdue, true)
	}
}
