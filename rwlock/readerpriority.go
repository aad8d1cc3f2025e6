package rwlock

import (
	"context"
	"sync"
)

// ReaderPriority keeps readers waiting only while a writer holds the lock: the
// first readers-writers problem (Courtois, Heymans and Parnas, 1971). Choose it
// when reads must not wait for a queue, or must nest.
//
// A writer's Unlock admits all queued readers. Readers that overlap for ever
// starve writers and upgraders.
//
// The package comment has the order of writers and the happens-before edges.
// Each queued reader costs a goroutine switch, so beside CPU-bound goroutines it can be many times
// slower than an [RWMutex].
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/rwlock/classic.ReadersFirst]. ReaderPriority
// adds Upgrade, Downgrade, and waits that can be tried or cancelled. It also keeps its count of
// readers in one atomic word, so that readers do not queue for a semaphore.
type ReaderPriority struct {
	rw lock
}

// Lock takes the write lock.
func (l *ReaderPriority) Lock() { l.rw.lock() }

// LockContext takes the write lock and returns nil, or returns ctx.Err() without it.
func (l *ReaderPriority) LockContext(ctx context.Context) error { return l.rw.lockContext(ctx) }

// TryLock takes the write lock if it can without waiting, and reports whether it did.
func (l *ReaderPriority) TryLock() bool { return l.rw.tryLock() }

// Unlock gives up the write lock. It panics if that is not held.
func (l *ReaderPriority) Unlock() { l.rw.unlock(readerPriority) }

// RLock takes a read lock.
func (l *ReaderPriority) RLock() { l.rw.rlock(readerPriorityStops) }

// RLockContext takes a read lock and returns nil, or returns ctx.Err() without it.
func (l *ReaderPriority) RLockContext(ctx context.Context) error {
	return l.rw.rlockContext(ctx, readerPriorityStops)
}

// TryRLock takes a read lock if it can without waiting, and reports whether it did.
func (l *ReaderPriority) TryRLock() bool { return l.rw.tryRLock(readerPriorityStops) }

// RUnlock gives up a read lock. It panics if none is held.
func (l *ReaderPriority) RUnlock() { l.rw.runlock() }

// RLocker returns a sync.Locker that calls RLock and RUnlock.
func (l *ReaderPriority) RLocker() sync.Locker { return readLocker[*ReaderPriority]{l} }

// Upgrade turns the caller's read lock into the write lock, ahead of every queued
// writer. While it waits for the other readers it counts as a waiting writer. It
// fails with [ErrUpgradeConflict] or ctx.Err(), and the caller then still holds
// its read lock. It panics if no read lock is held.
func (l *ReaderPriority) Upgrade(ctx context.Context) error { return l.rw.upgrade(ctx) }

// Downgrade turns the write lock into a read lock with no writer between, and
// admits the readers that Unlock would. It panics if the write lock is not held.
func (l *ReaderPriority) Downgrade() { l.rw.endWrite(readerPriority, reader) }

// Waiting returns how many readers, writers and upgraders are queued.
func (l *ReaderPriority) Waiting() int { return l.rw.waiting() }
