package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

func (l *barging) lock(ctx context.Context) error {
	s := l.state.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	open := s&claimed == 0 && !l.reserved(s)
	if open && writable(s) && l.state.CompareAndSwap(s, s+writing) {
		l.edges.beginWrite()
		return nil
	}
	watch := wait.Lazily(ctx) // now, since a claim stops everyone else
	if !open || writable(s) || !l.state.CompareAndSwap(s, s+draining) {
		if err := l.gate.Acquire(ctx, l, policy.Barging); err != nil {
			return err
		}
	}
	return l.drain(watch)
}

// drain turns the caller's claim into the lock, or ends it if watch is cancelled first.
func (l *barging) drain(watch wait.LazyWatch) error {
	for spin := policy.Spin(&l.drainer); ; { // with a score of its own: it waits for readers
		s := l.state.Load() // before the context: see package wait
		switch {
		case readers(s) != 0:
			if !spin.Pause() {
				return l.drainParked(watch.Watch())
			}
		case watch.Cancelled():
			l.released(l.state.Add(-draining))
			return watch.Err()
		case l.state.CompareAndSwap(s, s-draining+writing):
			l.edges.beginWrite()
			return nil
		}
	}
}

func (l *barging) drainParked(watch wait.Watch) error {
	w := waiters.For(watch)
	w.Profile()
	l.gate.Guard.Lock()
	l.drainer.Push(w)
	l.state.Add(drainerParked)
	b := l.Settle()
	l.gate.Guard.Unlock()
	b.Wake()
	if !w.Park() {
		w.Withdraw(&l.gate.Guard, l.Settle)
	}
	if w.Served() {
		l.gate.Running()
		l.edges.beginWrite()
	}
	return w.End()
}

func (l *barging) tryLock() bool {
	for s := l.state.Load(); writable(s) && s&draining == 0; s = l.state.Load() {
		if l.reserved(s) {
			l.gate.Settle(l) // finish the handoff, since the head may turn out to be cancelled
			if l.reserved(l.state.Load()) {
				return false
			}
		} else if l.state.CompareAndSwap(s, s+writing) {
			l.edges.beginWrite()
			return true
		}
	}
	return false
}

func (l *barging) unlock() {
	if race.Enabled || !l.state.CompareAndSwap(writing, 0) {
		l.unlockSlow()
	}
}

func (l *barging) unlockSlow() {
	if l.state.Load()&writing == 0 {
		panic(surplusUnlock)
	}
	l.edges.wrote.Release()
	s := l.state.Add(-writing)
	if s&(queued|waitingReaders) != 0 {
		policy.Charge(&l.gate.Guard, l)
	}
	switch {
	case s&(readersParked|readersStarving) != 0:
		l.released(s)
	case s&(queued|waitingReaders) != 0:
		if !l.overtook(s) && l.gate.HeadParked() {
			l.released(s)
		}
	}
}

func (l *barging) downgrade() {
	if l.state.Load()&writing == 0 {
		panic(surplusDowngrade)
	}
	l.edges.wrote.Release()
	s := l.state.Add(reader - writing)
	if s&(queued|waitingReaders) != 0 {
		policy.Charge(&l.gate.Guard, l)
		l.released(s)
	}
}

// serveDrainer gives a parked drainer the lock once the readers have left, or ends
// its claim if it is cancelled. It needs the guard.
func (l *barging) serveDrainer() (b wait.Batch) {
	for s := l.state.Load(); s&drainerParked != 0; s = l.state.Load() {
		w := l.drainer.Live() // after the state: see package wait
		switch {
		case w == nil:
			l.state.Add(-draining - drainerParked)
			l.ageReaders() // as at a release, since a writer may claim again at once
			l.gate.Age()
		case readers(s) != 0:
			return b
		case l.state.CompareAndSwap(s, s-draining-drainerParked+writing):
			l.gate.HandOff()
			w.Grant(&b)
		}
	}
	return b
}
