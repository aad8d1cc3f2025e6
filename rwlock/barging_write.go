package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

func (l *barging) lock(ctx context.Context) error {
	s := l.state.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if s&claimed != 0 || l.reserved(s) || !l.claim(s) {
		if err := l.gate.Acquire(ctx, l, wait.Barging); err != nil {
			return err
		}
	}
	if l.state.Load()&draining != 0 {
		if err := l.drain(ctx); err != nil {
			return err
		}
	}
	l.edges.beginWrite()
	return nil
}

// drain turns the caller's claim into the lock, or ends it if ctx is done first.
func (l *barging) drain(ctx context.Context) error {
	for spin := wait.Spin(&l.drainer, wait.Eager); ; { // with a history of its own: it waits for readers
		s := l.state.Load() // before the context: see package wait
		if readers(s) != 0 {
			if !spin.Pause() {
				return l.drainParked(ctx)
			}
		} else if err := wait.Err(ctx, pkg); err != nil {
			l.released(l.state.Add(-draining))
			return err
		} else if l.state.CompareAndSwap(s, s-draining+writing) {
			return nil
		}
	}
}

func (l *barging) drainParked(ctx context.Context) error {
	w := waiters.New(ctx)
	w.Profile()
	l.gate.Guard.Lock()
	l.drainer.Push(w)
	l.state.Add(drainerParked)
	b := l.Settle()
	l.gate.Guard.Unlock()
	if b.Wake(); !w.Park() {
		w.Withdraw(&l.gate.Guard, l.Settle)
	}
	err := w.End()
	if err == nil {
		l.gate.Running()
	}
	return err
}

func (l *barging) tryLock() bool {
	for s := l.state.Load(); writable(s) && s&draining == 0; s = l.state.Load() {
		if l.reserved(s) {
			// Finish the handoff, since the head may turn out to be cancelled.
			if l.gate.Settle(l); l.reserved(l.state.Load()) {
				return false
			}
		} else if l.claim(s) {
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
		wait.Charge(&l.gate.Guard, l)
	}
	switch {
	case s&(readersParked|readersOverdue) != 0:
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
	if s := l.state.Add(reader - writing); s&(queued|waitingReaders) != 0 {
		wait.Charge(&l.gate.Guard, l)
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
