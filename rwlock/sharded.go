package rwlock

import (
	"context"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Sharded is a [PhaseFair] whose readers do not share a cache line. Choose it for
// data that many processors read at once and that is seldom written. It takes 1
// to 2 KiB for each processor (32 KiB at most) from its first read on, and has no
// Upgrade. While writes are frequent it works like a plain PhaseFair.
//
// Nobody starves. The package comment has the ordering and the happens-before edges.
// Each queued reader costs a goroutine switch, so beside CPU-bound goroutines it can be many times
// slower than an [RWMutex].
type Sharded struct {
	shards shards
	rw     lock
}

// Lock takes the write lock. If it finds that RUnlock has been called without a
// matching RLock, it panics and does not take the lock.
func (l *Sharded) Lock() {
	_ = l.LockContext(context.Background()) // it cannot be cancelled
}

// LockContext takes the write lock and returns nil, or returns ctx.Err() without it.
func (l *Sharded) LockContext(ctx context.Context) error {
	s := l.rw.state.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	l.shards.noteWrite()
	if !lockgraph.Enabled && l.rw.overtake(s) {
		l.rw.edges.beginWrite()
		return nil
	}
	defer l.shards.writers.Add(-1)
	l.shards.gather(&l.rw)
	return l.rw.lockContext(ctx)
}

// TryLock takes the write lock if it can without waiting, and reports whether it did.
func (l *Sharded) TryLock() bool {
	l.shards.noteWrite()
	defer l.shards.writers.Add(-1)
	l.shards.gather(&l.rw)
	return l.rw.tryLock()
}

// Unlock gives up the write lock. It panics if that is not held.
func (l *Sharded) Unlock() { l.rw.unlock(phaseFair) }

// Downgrade turns the write lock into a read lock with no writer between, and
// admits the readers that Unlock would. It panics if the write lock is not held.
func (l *Sharded) Downgrade() { l.rw.endWrite(phaseFair, reader) }

// RLock takes a read lock.
func (l *Sharded) RLock() {
	slot := l.shards.open()
	if slot == nil || !l.enter(slot) {
		l.rw.rlock(phaseFairStops)
		l.shards.noteRead(&l.rw)
	}
}

// RLockContext takes a read lock and returns nil, or returns ctx.Err() without it.
func (l *Sharded) RLockContext(ctx context.Context) error {
	slot := l.shards.open() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if slot != nil && l.enter(slot) {
		return nil
	}
	err := l.rw.rlockContext(ctx, phaseFairStops)
	if err == nil {
		l.shards.noteRead(&l.rw)
	}
	return err
}

// TryRLock takes a read lock if it can without waiting, and reports whether it did.
func (l *Sharded) TryRLock() bool {
	slot := l.shards.open()
	if slot != nil && l.enter(slot) {
		return true
	}
	ok := l.rw.tryRLock(phaseFairStops)
	if ok {
		l.shards.noteRead(&l.rw)
	}
	return ok
}

func (l *Sharded) enter(slot *cpu.Stripe) bool {
	if !isOpen(slot.Add(1)) {
		return false
	}
	l.rw.edges.wrote.Acquire()
	return true
}

// RUnlock gives up a read lock. If no read lock is held, either this call panics or the
// next attempt to take the write lock does. But if another reader has the lock by then,
// nothing panics: as in sync.RWMutex, the extra RUnlock releases that reader's hold.
func (l *Sharded) RUnlock() {
	l.rw.edges.read.Release()
	cpu.BeginStep()
	// On one line, the look and the add are two steps of a schedule of version 2.
	if slot := l.shards.open(); slot == nil || !isOpen(slot.Add(-1)) {
		l.rw.runlock()
	}
}

// RLocker returns a sync.Locker that calls RLock and RUnlock.
func (l *Sharded) RLocker() sync.Locker { return readLocker[*Sharded]{l} }

// Waiting returns how many readers and writers are queued.
func (l *Sharded) Waiting() int { return l.rw.waiting() }
