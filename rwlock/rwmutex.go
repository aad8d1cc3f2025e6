package rwlock

import (
	"context"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

// An RWMutex lets in many readers or one writer. It is the default reader-writer lock:
// choose another only if you need Upgrade, or a promise about who goes first. It
// replaces sync.RWMutex by a change of import.
//
// Once a writer is next, and is waiting for the present readers to leave, new readers
// wait too. RWMutex promises no other order: running readers and writers may overtake
// sleeping ones. As on a mutex.Mutex, that stops after about 1 ms, or later in a deep
// queue, so nobody starves.
//
// The package comment has the happens-before edges.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/rwlock/classic.WritersFirst]. RWMutex adds
// Downgrade, and waits that can be tried or cancelled. It also gives up strict priority, so that it is
// fast and no reader starves.
type RWMutex struct {
	node lockgraph.Node
	rw   barging
}

// Lock takes the write lock.
func (l *RWMutex) Lock() {
	if race.Enabled || lockgraph.Enabled || !l.rw.state.CompareAndSwap(0, writing) {
		l.lockSlow()
	}
}

//go:noinline
func (l *RWMutex) lockSlow() {
	_ = l.LockContext(context.Background()) // it cannot be cancelled
}

// LockContext takes the write lock and returns nil, or returns ctx.Err() without it.
func (l *RWMutex) LockContext(ctx context.Context) (err error) {
	if lockgraph.Enabled {
		defer l.node.Want(ctx, lockgraph.Write).End(&err)
	}
	return l.rw.lock(ctx)
}

// TryLock takes the write lock if it can without waiting, and reports whether it did.
func (l *RWMutex) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	return l.rw.tryLock()
}

// Unlock gives up the write lock. It panics if that is not held.
func (l *RWMutex) Unlock() {
	if lockgraph.Enabled {
		l.node.EndWrite(false, true)
	}
	l.rw.unlock()
}

// Downgrade turns the write lock into a read lock with no writer between. It panics
// if the write lock is not held.
func (l *RWMutex) Downgrade() {
	if lockgraph.Enabled {
		l.node.EndWrite(true, true)
	}
	l.rw.downgrade()
}

// RLock takes a read lock.
func (l *RWMutex) RLock() {
	if lockgraph.Enabled {
		_ = l.RLockContext(context.Background()) // it cannot be cancelled
		return
	}
	if l.rw.state.Add(reader)&stopsWriters != 0 || race.Enabled {
		l.rw.rlockSlow()
	}
}

// RLockContext takes a read lock and returns nil, or returns ctx.Err() without it.
func (l *RWMutex) RLockContext(ctx context.Context) (err error) {
	var wish *lockgraph.Wish
	if lockgraph.Enabled {
		wish = l.node.Want(ctx, lockgraph.Read)
		defer wish.End(&err)
	}
	return l.rw.rlock(ctx, wish)
}

// TryRLock takes a read lock if it can without waiting, and reports whether it did.
func (l *RWMutex) TryRLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Read, &ok)
	}
	return l.rw.tryRLock()
}

// RUnlock gives up a read lock. It panics if none is held.
func (l *RWMutex) RUnlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Read)
	}
	l.rw.runlock()
}

// RLocker returns a sync.Locker that calls RLock and RUnlock.
func (l *RWMutex) RLocker() sync.Locker { return readLocker[*RWMutex]{l} }

// Waiting returns how many readers and writers are queued.
func (l *RWMutex) Waiting() int { return l.rw.waiting() }
