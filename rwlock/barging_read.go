package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// rlockSlow follows an add that may have been too hasty.
func (l *barging) rlockSlow() {
	// Back out only while readers are still stopped. If the writer has gone meanwhile,
	// our count may have turned a TryLock away, so it had better be real.
	for s := l.state.Load(); l.stopsReaders(s); s = l.state.Load() {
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
	entered, err := l.spinToRead(ctx)
	if entered || err != nil {
		return err
	}
	wish.Queued()
	watch := wait.NewWatch(ctx)
	l.gate.Guard.Lock()
	if l.state.Load()&waitingReaders == waitingReaders {
		l.gate.Guard.Unlock()
		panic(tooManyWaiting)
	}
	if waitingIn(l.state.Add(waitingReader)) == 1 {
		l.since = cpu.Now()
	}
	for losses := 0; ; losses++ {
		if l.mustPark(losses) {
			w := waiters.For(watch)
			l.readers.Push(w)
			l.gate.Guard.Unlock()
			w.Profile()
			if !w.Park() {
				w.Withdraw(&l.gate.Guard, l.readerLeft)
			}
			err = w.End()
		} else {
			l.gate.Guard.Unlock()
		}
		if err == nil {
			entered, err = l.retry(watch)
		}
		if entered || err != nil {
			return err
		}
		l.gate.Guard.Lock()
	}
}

func (l *barging) spinToRead(ctx context.Context) (entered bool, err error) {
	var poll uint32
	for spin := policy.Spin(&l.gate); ; {
		s := l.state.Load() // before the context: see package wait
		if err := wait.Err(ctx, pkg); err != nil {
			return false, err
		}
		switch {
		case !l.stopsReaders(s):
			if l.enter(s, reader) {
				return true, nil
			}
		case s&claimed == 0:
			cpu.YieldAgain(&poll, 0) // the starving readers have been woken, and need only a processor
		case l.gate.HandedOff() || !spin.Pause():
			return false, nil
		}
	}
}

// enter lets a reader in by adding change to the state, if that is still s.
func (l *barging) enter(s, change int64) bool {
	if !l.state.CompareAndSwap(s, s+change) {
		return false
	}
	l.edges.wrote.Acquire()
	return true
}

// mustPark reports whether the lock is claimed, and then makes sure that the end of that claim
// wakes the readers. It needs the guard.
func (l *barging) mustPark(losses int) bool {
	flags := int64(readersParked)
	if losses >= policy.MaxLosses {
		flags |= readersStarving
	}
	publish(&l.state, flags, true) // before looking, so that a release either sees them or is seen
	return l.state.Load()&claimed != 0
}

// retry ends the wait of a reader who is counted as waiting, unless the lock stays claimed.
func (l *barging) retry(watch wait.Watch) (entered bool, err error) {
	for spin := policy.Spin(&l.gate); ; {
		s := l.state.Load() // before the context: see package wait
		switch {
		case watch.Cancelled():
			l.stoppedWaiting(l.state.Add(-waitingReader))
			return false, watch.Err()
		case s&claimed != 0:
			if !spin.Pause() {
				return false, nil
			}
		case l.enter(s, reader-waitingReader):
			l.stoppedWaiting(s - waitingReader)
			return true, nil
		}
	}
}

// stoppedWaiting follows the end of a woken reader's wait, which has left the state at s.
func (l *barging) stoppedWaiting(s int64) {
	switch others := waitingIn(s); {
	case others == 0 && s&(queued|readersParked|readersStarving) != 0:
		l.gate.Settle(l) // the queued writers have waited for the last reader
	case others > 0 && s&readersStarving != 0 && l.gate.State.Load()&policy.Starving != 0:
		// A starving reader's turn counts as a handoff. So in a deep queue a spell of barging
		// follows it, in which a starving writer stops no running reader.
		l.gate.Guard.Lock()
		l.gate.AllowBarging(cpu.Now(), 0, others)
		l.gate.Guard.Unlock()
	}
}

// readerLeft follows the cancellation of a parked reader. It needs the guard.
func (l *barging) readerLeft() wait.Batch {
	l.state.Add(-waitingReader)
	return l.Settle()
}

func (l *barging) tryRLock() bool {
	for s := l.state.Load(); s&claimed == 0; s = l.state.Load() {
		if l.stopsReaders(s) {
			l.gate.Settle(l) // the starving writer may turn out to be cancelled
			if l.stopsReaders(l.state.Load()) {
				return false
			}
		} else if l.enter(s, reader) {
			return true
		}
	}
	return false
}

func (l *barging) runlock() {
	if race.Enabled {
		l.edges.read.Release()
	}
	s := l.state.Add(-reader)
	if s&(negative|drainerParked|queued|waitingReaders) != 0 {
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
		policy.Charge(&l.gate.Guard, l)
		l.gate.Settle(l)
	case s&claimed == 0 && s&(queued|waitingReaders) != 0 && race.Enabled:
		cpu.Yield() // the guard would order this reader before those who have been woken
	case s&claimed == 0 && s&(queued|waitingReaders) != 0:
		l.overtook(s) // readers overtake too
	}
}

// serveReaders wakes the parked readers to try again, and keeps writers out if they are
// starving. It needs the guard.
func (l *barging) serveReaders(b *wait.Batch) {
	s := l.state.Load() // before the contexts: see package wait
	if parked := l.readers.Len(); parked > 0 && s&claimed == 0 {
		l.readers.DropCancelled()
		if dropped := parked - l.readers.Len(); dropped > 0 {
			s = l.state.Add(-int64(dropped) * waitingReader)
		}
		l.readers.GrantAll(b)
	}
	publish(&l.state, readersParked, l.readers.First() != nil)
	if s&waitingReaders == 0 {
		publish(&l.state, readersStarving, false)
	}
}

// ageReaders reads the clock for the waiting readers. It needs the guard.
func (l *barging) ageReaders() {
	s := l.state.Load()
	if s&waitingReaders != 0 && s&readersStarving == 0 && cpu.Passed(l.since, policy.StarvationThreshold) {
		publish(&l.state, readersStarving, true)
	}
}
