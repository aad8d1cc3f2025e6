package rwlock

import (
	"context"
	"sync"
)

// PhaseFair lets readers and writers take turns (Brandenburg and Anderson, 2009).
// Choose it over [RWMutex] when you need that order, or Upgrade.
//
// A new reader waits if a writer holds or waits, and a writer's Unlock admits all
// queued readers, so nobody starves. The exception is a write lock that came from
// Upgrade: its Unlock serves a queued writer first, so that a series of upgrades cannot
// starve that writer.
//
// The package comment has the order of writers and the happens-before edges.
// Each queued reader costs a goroutine switch, so beside CPU-bound goroutines it can be many times
// slower than an [RWMutex].
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/rwlock/classic.WritersFirst]. PhaseFair adds
// Upgrade, Downgrade, and waits that can be tried or cancelled. It also lets the queued readers in
// after each writer, so that they do not starve.
type PhaseFair struct {
	rw lock
}

// Lock takes the write lock.
func (l *PhaseFair) Lock() { l.rw.lock() }

// LockContext takes the write lock and returns nil, or returns ctx.Err() without it.
func (l *PhaseFair) LockContext(ctx context.Context) error { return l.rw.lockContext(ctx) }

// TryLock takes the write lock if it can without waiting, and reports whether it did.
func (l *PhaseFair) TryLock() bool { return l.rw.tryLock() }

// Unlock gives up the write lock. It panics if that is not held.
func (l *PhaseFair) Unlock() { l.rw.unlock(phaseFair) }

// RLock takes a read lock.
func (l *PhaseFair) RLock() { l.rw.rlock(phaseFairStops) }

// RLockContext takes a read lock and returns nil, or returns ctx.Err() without it.
func (l *PhaseFair) RLockContext(ctx context.Context) error {
	return l.rw.rlockContext(ctx, phaseFairStops)
}

// TryRLock takes a read lock if it can without waiting, and reports whether it did.
func (l *PhaseFair) TryRLock() bool { return l.rw.tryRLock(phaseFairStops) }

// RUnlock gives up a read lock. It panics if none is held.
func (l *PhaseFair) RUnlock() { l.rw.runlock() }

// RLocker returns a sync.Locker that calls RLock and RUnlock.
func (l *PhaseFair) RLocker() sync.Locker { return readLocker[*PhaseFair]{l} }

// Upgrade turns the caller's read lock into the write lock, ahead of every queued
// writer. While it waits for the other readers it counts as a waiting writer. It
// fails with [ErrUpgradeConflict] or ctx.Err(), and the caller then still holds
// its read lock. It panics if no read lock is held.
func (l *PhaseFair) Upgrade(ctx context.Context) error { return l.rw.upgrade(ctx) }

// Downgrade turns the write lock into a read lock with no writer between, and
// admits the readers that Unlock would. It panics if the write lock is not held.
func (l *PhaseFair) Downgrade() { l.rw.endWrite(phaseFair, reader) }

// Waiting returns how many readers, writers and upgraders are queued.
func (l *PhaseFair) Waiting() int { return l.rw.waiting() }
