package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

func (l *lock) rlock(stops int64) {
	if lockgraph.Enabled {
		_ = l.rlockContext(context.Background(), stops) // it cannot be cancelled
		return
	}
	if l.state.Add(reader)&stops != 0 || race.Enabled {
		l.rlockSlow(stops)
	}
}

func (l *lock) rlockSlow(stops int64) {
	// Back out only while still stopped. If the writer has gone meanwhile, our
	// count may have turned a TryLock away, so it had better be real.
	for s := l.state.Load(); s&stops != 0; s = l.state.Load() {
		if l.state.CompareAndSwap(s, s-reader) {
			// If a writer waited for that, we queue behind it, which settles the lock.
			_ = l.rlockContext(context.Background(), stops) // it cannot be cancelled
			return
		}
	}
	l.edges.wrote.Acquire()
}

func (l *lock) rlockContext(ctx context.Context, stops int64) (err error) {
	var wish *lockgraph.Wish
	if lockgraph.Enabled {
		wish = l.node.Want(ctx, readMode(stops))
		defer wish.End(&err)
	}
	for spin := policy.Spin(&l.writers); ; {
		s := l.state.Load() // before the context: see package wait
		if err := wait.Err(ctx, pkg); err != nil {
			return err
		}
		if s&stops == 0 {
			if l.state.CompareAndSwap(s, s+reader) {
				l.edges.wrote.Acquire()
				return nil
			}
		} else if s&(writersWait|readersWait) != 0 || !spin.Pause() {
			break // behind a queue, spinning would only hold up a sleeper
		}
	}

	wish.Queued()
	w := waiters.New(ctx)
	l.writers.Guard.Lock()
	l.stops = stops
	l.readers.Push(w)
	if err := l.await(w); err != nil {
		return err
	}
	l.edges.wrote.Acquire()
	return nil
}

func (l *lock) tryRLock(stops int64) (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(readMode(stops), &ok)
	}
	for s := l.state.Load(); s&stops == 0; s = l.state.Load() {
		if l.state.CompareAndSwap(s, s+reader) {
			l.edges.wrote.Acquire()
			return true
		}
	}
	return false
}

func (l *lock) runlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Read)
	}
	if race.Enabled {
		l.edges.read.Release()
	}
	s := l.state.Add(-reader)
	if s&(negative|writersWait) != 0 {
		l.runlockSlow(s)
	}
}

// runlockSlow serves whoever waited for the count to fall to that of s.
func (l *lock) runlockSlow(s int64) {
	switch {
	case s&negative != 0:
		l.state.Add(reader)
		l.settle() // for any writer that the bad count turned away
		panic(surplusRUnlock)
	case s&upgraderWaits != 0 && readers(s) == 1:
		policy.Charge(&l.writers.Guard, l)
		l.settle()
	case s&writersWait != 0 && writable(s):
		policy.Charge(&l.writers.Guard, l)
		l.writers.Released(l)
	}
	l.avoidConvoy()
}

// admitReaders grants every queued reader unless one of the flags in stops is
// set. It adds change to the state in the same step. It needs the guard.
func (l *lock) admitReaders(stops, change int64) (b wait.Batch) {
	s := l.state.Load()
	if s&stops != 0 {
		return b
	}
	l.readers.DropCancelled()
	n := l.readers.Len()
	change += int64(n) * reader
	for !l.state.CompareAndSwap(s, (s+change)&^readersWait) {
		s = l.state.Load()
		if s&stops != 0 {
			return b // a running writer came first; its Unlock comes here again
		}
	}
	l.readers.GrantAll(&b)
	l.convoy.Joined() // since the last reader phase, even if a writer has been served meanwhile
	l.convoy.HandedOff(n, l.queued())
	return b
}

func readMode(stops int64) lockgraph.Mode {
	if stops&writersWait == 0 {
		return lockgraph.EagerRead
	}
	return lockgraph.Read
}

// readLocker is the result of RLocker.
type readLocker[L interface {
	RLock()
	RUnlock()
}] struct{ lock L }

func (r readLocker[L]) Lock()   { r.lock.RLock() }
func (r readLocker[L]) Unlock() { r.lock.RUnlock() }
