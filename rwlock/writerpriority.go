package rwlock

import (
	"context"
	"sync"
)

// WriterPriority admits no reader while a writer holds or waits: the second
// readers-writers problem (Courtois, Heymans and Parnas, 1971). Choose it when writes
// are rare and a reader should wait for a pending write and not read the old data.
//
// A writer's Unlock admits a queued writer before any reader. Writers that follow
// each other for ever starve readers.
//
// The package comment has the order of writers and the happens-before edges.
// Each queued reader costs a goroutine switch, so beside CPU-bound goroutines it can be many times
// slower than an [RWMutex].
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/rwlock/classic.WritersFirst]. WriterPriority
// adds Upgrade, Downgrade, and waits that can be tried or cancelled. It also lets a reader in with one
// atomic operation, where the twin passes three semaphores.
type WriterPriority struct {
	rw lock
}

// Lock takes the write lock.
func (l *WriterPriority) Lock() { l.rw.lock() }

// LockContext takes the write lock and returns nil, or returns ctx.Err() without it.
func (l *WriterPriority) LockContext(ctx context.Context) error { return l.rw.lockContext(ctx) }

// TryLock takes the write lock if it can without waiting, and reports whether it did.
func (l *WriterPriority) TryLock() bool { return l.rw.tryLock() }

// Unlock gives up the write lock. It panics if that is not held.
func (l *WriterPriority) Unlock() { l.rw.unlock(writerPriority) }

// RLock takes a read lock.
func (l *WriterPriority) RLock() { l.rw.rlock(writerPriorityStops) }

// RLockContext takes a read lock and returns nil, or returns ctx.Err() without it.
func (l *WriterPriority) RLockContext(ctx context.Context) error {
	return l.rw.rlockContext(ctx, writerPriorityStops)
}

// TryRLock takes a read lock if it can without waiting, and reports whether it did.
func (l *WriterPriority) TryRLock() bool { return l.rw.tryRLock(writerPriorityStops) }

// RUnlock gives up a read lock. It panics if none is held.
func (l *WriterPriority) RUnlock() { l.rw.runlock() }

// RLocker returns a sync.Locker that calls RLock and RUnlock.
func (l *WriterPriority) RLocker() sync.Locker { return readLocker[*WriterPriority]{l} }

// Upgrade turns the caller's read lock into the write lock, ahead of every queued
// writer. While it waits for the other readers it counts as a waiting writer. It
// fails with [ErrUpgradeConflict] or ctx.Err(), and the caller then still holds
// its read lock. It panics if no read lock is held.
func (l *WriterPriority) Upgrade(ctx context.Context) error { return l.rw.upgrade(ctx) }

// Downgrade turns the write lock into a read lock with no writer between, and
// admits the readers that Unlock would. It panics if the write lock is not held.
func (l *WriterPriority) Downgrade() { l.rw.endWrite(writerPriority, reader) }

// Waiting returns how many readers, writers and upgraders are queued.
func (l *WriterPriority) Waiting() int { return l.rw.waiting() }
