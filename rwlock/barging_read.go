package rwlock

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// rlockSlow follows an add that has found the lock claimed.
func (l *barging) rlockSlow() {
	// Back out only while it still is. If the writer has gone meanwhile, our count
	// may have turned a TryLock away, so it had better be real.
	for s := l.state.Load(); s&claimed != 0; s = l.state.Load() {
		if l.state.CompareAndSwap(s, s-reader) {
			if s&drainerParked != 0 && readers(s) == 1 {
				l.gate.Settle(l)
			}
			_ = l.rlock(context.Background(), nil) // it cannot be cancelled
			break
		}
	}
	l.edges.wrote.Acquire()
}

func (l *barging) rlock(ctx context.Context, wish *lockgraph.Wish) error {
	if entered, err := l.spinToRead(ctx); entered || err != nil {
		return err
	}
	w := waiters.New(ctx)
	w.Profile()
	l.gate.Guard.Lock()
	if l.readers.First() == nil {
		l.since = cpu.Now()
	}
	l.readers.Push(w)
	for l.retry(w) {
		wish.Queued()
		if !w.Park() {
			w.Withdraw(&l.gate.Guard, l.Settle)
		}
		if w.Decided() {
			break
		}
		for spin := l.Spinner(); !l.unclaimed() && spin.Pause(); {
			continue
		}
		l.gate.Guard.Lock()
		w.Data++
	}
	err := w.End()
	if err == nil {
		l.edges.wrote.Acquire()
	}
	return err
}

func (l *barging) spinToRead(ctx context.Context) (entered bool, err error) {
	for spin := l.Spinner(); ; {
		s := l.state.Load() // before the context: see package wait
		if err := wait.Err(ctx, pkg); err != nil {
			return false, err
		}
		if s&claimed == 0 {
			if l.enter(s) {
				l.edges.wrote.Acquire()
				return true, nil
			}
		} else if l.gate.HandedOff() || !spin.Until(l.unclaimed) {
			return false, nil
		}
	}
}

func (l *barging) unclaimed() bool { return l.state.Load()&claimed == 0 }

// enter counts a reader in, if the state is still s.
func (l *barging) enter(s int64) bool { return l.state.CompareAndSwap(s, s+reader) }

// retry lets the reader w, which is running and holds the guard, enter if it can. It
// gives the guard up, and reports whether w must park.
func (l *barging) retry(w *wait.Waiter[int64]) (park bool) {
	var b wait.Batch
	if park = w.Answer(); park {
		park = !l.enterQueued(w)
	}
	if !park && l.readers.First() == nil {
		b = l.Settle() // the queued writers have waited for the last reader
	}
	l.gate.Guard.Unlock()
	b.Wake()
	return park
}

// enterQueued decides the wait of w and returns true, or gets it ready to park.
func (l *barging) enterQueued(w *wait.Waiter[int64]) bool {
	flags := int64(queued | readersParked)
	if w.Data >= wait.MaxLosses {
		flags |= readersOverdue
	}
	for {
		switch s := l.state.Load(); { // before the context: see package wait
		case s&claimed != 0 && s&flags == flags:
			l.readers.Remove(w)
			l.readers.Push(w) // behind the woken ones
			return false
		case s&claimed != 0:
			l.publish(flags, true) // and look again, so that a release either sees them or is seen
		case w.Cancelled():
			w.Drop()
			return true
		case l.enter(s):
			w.Finish()
			return true
		}
	}
}

func (l *barging) tryRLock() bool {
	for s := l.state.Load(); s&claimed == 0; s = l.state.Load() {
		if l.enter(s) {
			l.edges.wrote.Acquire()
			return true
		}
	}
	return false
}

func (l *barging) runlock() {
	if race.Enabled {
		l.edges.read.Release()
	}
	if s := l.state.Add(-reader); s&(negative|drainerParked|queued) != 0 {
		l.runlockSlow(s)
	}
}

func (l *barging) runlockSlow(s int64) {
	switch {
	case s&negative != 0:
		l.state.Add(reader)
		l.gate.Settle(l) // for anyone whom the bad count turned away
		panic(surplusRUnlock)
	case s&drainerParked != 0 && readers(s) == 0:
		wait.Charge(&l.gate.Guard, l)
		l.gate.Settle(l)
	case s&claimed == 0 && s&queued != 0 && race.Enabled:
		cpu.Yield() // the guard would order this reader before those who have been woken
	case s&claimed == 0 && s&queued != 0:
		l.overtook(s) // readers overtake too
	}
}

const (
	// lateAfter leaves time for the yields to work before the readers are overdue.
	lateAfter = wait.Patience / 4
	// crowd readers make a deep queue. Its grace is in proportion to it.
	crowd               = 16
	graceEach, maxGrace = 40 * time.Microsecond, 8 * wait.Patience
)

// losePatience makes the readers overdue. On busy processors a crowd first gets a grace in which it
// is only late. The next writer would have to wait until each of them had run, and by then they
// would all be overdue again. It needs the guard.
func (l *barging) losePatience() {
	switch n, s := l.readers.Len(), l.state.Load(); {
	case n < crowd || s&readersLate != 0 || !wait.ProcessorsBusy():
		l.publish(readersOverdue, true)
	case s&drainerParked == 0: // otherwise the end of that writer's wait comes here again
		l.since = cpu.Now() - wait.Patience + min(time.Duration(n)*graceEach, maxGrace)
		l.publish(readersLate, true)
	}
}

// serveReaders wakes the parked readers to try again, or grants all the readers if they are
// overdue. It needs the guard.
func (l *barging) serveReaders(b *wait.Batch) {
	if l.readers.Live() != nil && cpu.Passed(l.since, wait.Patience) {
		l.losePatience()
	}
	switch s := l.state.Load(); { // before the contexts: see package wait
	case l.readers.First() == nil:
	case s&claimed != 0:
		return // the end of that claim comes here again
	case s&readersOverdue != 0:
		// No writer can claim now, so one add does it.
		l.readers.DropCancelled()
		l.state.Add(int64(l.readers.Len()) * reader)
		l.readers.GrantAll(b)
	default:
		for w := range l.readers.Backward {
			if !w.Notify(b) {
				break
			}
		}
		l.publish(readersParked, false)
		if cpu.Now()-l.since > lateAfter {
			l.publish(readersLate, true)
		}
		return
	}
	l.publish(readersParked|readersOverdue|readersLate, false)
}
