package workload

import "sync"

// An rwLocker is a lock that also has a shared mode.
type rwLocker interface {
	sync.Locker
	RLock()
	RUnlock()
}

// zero is the Locker of a type whose zero value works.
func zero[T any, P interface {
	*T
	sync.Locker
}](*Setup) sync.Locker {
	return P(apart[T]())
}

// calls makes a sync.Locker of two functions.
type calls struct{ lock, unlock func() }

func (c calls) Lock()   { c.lock() }
func (c calls) Unlock() { c.unlock() }

// permit is the Locker of a semaphore.
func permit(s *Setup, acquire, release func()) sync.Locker {
	s.Sharers = s.Permits
	return calls{acquire, release}
}

// lockers makes the lock. rw is nil unless it is to be read too.
func (l Lock) lockers(s *Setup) (locker sync.Locker, rw rwLocker) {
	if locker = l.Locker(s); !l.exclusive {
		rw, _ = locker.(rwLocker)
	}
	return locker, rw
}

func (l Lock) loop(s *Setup) Loop {
	if !l.keyed || s.Relay {
		s.Keys = 1
	}
	if s.Relay && l.Locker != nil { // the control has nothing to release
		return l.relay(s)
	}
	return l.New(s)
}

// relay gives each worker a partner, which releases when the worker sends word over
// a channel. A connection pool is used so.
func (l Lock) relay(s *Setup) Loop {
	locker, rw := l.lockers(s)
	return func(w *Worker) {
		wasReading := make(chan bool, 1)
		var partner sync.WaitGroup
		defer partner.Wait()
		defer close(wasReading)
		partner.Go(func() {
			for reading := range wasReading {
				if reading {
					rw.RUnlock()
				} else {
					locker.Unlock()
				}
			}
		})
		for w.Next() {
			wasReading <- w.enter(locker, rw, s.Sharers > 0 || l.forReads && w.Reading())
		}
	}
}

// enter takes l, or rw if it is not nil and this is a read, and runs the section.
func (w *Worker) enter(l sync.Locker, rw rwLocker, shared bool) (reading bool) {
	if reading = rw != nil && w.Reading(); reading {
		rw.RLock()
	} else {
		l.Lock()
	}
	if reading || shared {
		w.Share()
	} else {
		w.Write()
	}
	return reading
}
