package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

func (l *lock) lock() {
	if race.Enabled || lockgraph.Enabled || !l.state.CompareAndSwap(0, writing) {
		l.lockSlow()
	}
}

//go:noinline
func (l *lock) lockSlow() {
	_ = l.lockContext(context.Background()) // it cannot be cancelled
}

func (l *lock) lockContext(ctx context.Context) (err error) {
	if lockgraph.Enabled {
		defer l.node.Want(ctx, lockgraph.Write).End(&err)
	}
	s := l.state.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if !l.overtake(s) {
		if err := l.writers.Acquire(ctx, l, policy.Barging); err != nil {
			return err
		}
	}
	l.edges.beginWrite()
	return nil
}

// overtake takes the write lock if the state is still s, and no queued writer is starving.
func (l *lock) overtake(s int64) bool {
	return writable(s) && l.writers.State.Load()&policy.Starving == 0 && l.state.CompareAndSwap(s, s|writing)
}

func (l *lock) tryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	if !l.writers.Try(l) {
		return false
	}
	l.edges.beginWrite()
	return true
}

func (l *lock) unlock(p order) {
	if race.Enabled || lockgraph.Enabled || !l.state.CompareAndSwap(writing, 0) {
		l.endWrite(p, 0)
	}
}

// endWrite ends a write hold, and leaves the caller with keep: 0, or one reader.
func (l *lock) endWrite(p order, keep int64) {
	if lockgraph.Enabled {
		l.node.EndWrite(keep != 0, p.readersFirst(l.state.Load()))
	}
	policy.Charge(&l.writers.Guard, l)
	l.edges.wrote.Release()
	for {
		s := l.state.Load()
		change := keep - s&(writing|upgraded)
		switch {
		case s&writing == 0 && keep == 0:
			panic(surplusUnlock)
		case s&writing == 0:
			panic(surplusDowngrade)
		case s&readersWait != 0 && (s&writersWait == 0 || p.readersFirst(s)):
			// The readers come in as we go out, so no writer fits between.
			l.writers.Guard.Lock()
			if p.readersFirst(s) || l.writers.Len() == 0 { // one may have queued since we looked
				l.settleAndWake(l.admitReaders(0, change))
				if keep == 0 {
					l.avoidConvoy()
				}
				return
			}
			l.writers.Guard.Unlock()
		case l.state.CompareAndSwap(s, s+change):
			if s&writersWait != 0 && keep == 0 {
				l.writers.Released(l)
				l.avoidConvoy()
			}
			return
		}
	}
}
