package cluster

import (
	"context"
	"fmt"
	"math"
)

// A Mutex lets one call at a time hold a name, in FIFO order. Choose it for a job
// that one replica at a time may do. It is not reentrant.
type Mutex struct {
	q queue
}

// Mutex returns the mutex of that name. A name is any 1 to 512 bytes, and has no
// structure: "a" and "a/b" have nothing to do with each other. Nothing is sent to
// etcd until the mutex is used.
func (s *Session) Mutex(name string) *Mutex {
	return &Mutex{queue{place: s.place(name, "mutex"), size: 1}}
}

// Lock waits for the mutex. If it returns an error, nothing is held.
func (m *Mutex) Lock(ctx context.Context) (*Hold, error) { return m.q.acquire(ctx, 1, false) }

// TryLock is Lock, but fails with [ErrBusy] where that would wait for a holder.
func (m *Mutex) TryLock(ctx context.Context) (*Hold, error) { return m.q.acquire(ctx, 1, true) }

// An RWMutex lets readers hold a name together, or one writer alone. It is FIFO, so
// a reader waits for a writer that came before it, and nobody starves.
type RWMutex struct {
	q queue
}

// A reader weighs 1, and a writer the whole size.
const readersSize = math.MaxInt64

// RWMutex returns the reader-writer lock of that name. See [Session.Mutex].
func (s *Session) RWMutex(name string) *RWMutex {
	return &RWMutex{queue{place: s.place(name, "rwmutex"), size: readersSize}}
}

// Lock waits for the write lock. If it returns an error, nothing is held.
func (m *RWMutex) Lock(ctx context.Context) (*Hold, error) {
	return m.q.acquire(ctx, readersSize, false)
}

// TryLock is Lock, but fails with [ErrBusy] where that would wait.
func (m *RWMutex) TryLock(ctx context.Context) (*Hold, error) {
	return m.q.acquire(ctx, readersSize, true)
}

// RLock waits for a read lock. If it returns an error, nothing is held.
func (m *RWMutex) RLock(ctx context.Context) (*Hold, error) { return m.q.acquire(ctx, 1, false) }

// TryRLock is RLock, but fails with [ErrBusy] where that would wait.
func (m *RWMutex) TryRLock(ctx context.Context) (*Hold, error) { return m.q.acquire(ctx, 1, true) }

// A Semaphore bounds the total weight that is held of a name. Choose it for a limit
// that all replicas share. It is FIFO: a large request holds back smaller ones.
type Semaphore struct {
	q queue
}

// Semaphore returns the semaphore of that name, on whose size all its users must
// agree. It panics unless size is positive. See [Session.Mutex].
func (s *Session) Semaphore(name string, size int64) *Semaphore {
	if size < 1 {
		panic("cluster: the size of a semaphore must be positive")
	}
	return &Semaphore{queue{place: s.place(name, fmt.Sprint("semaphore-", size)), size: size, announces: true}}
}

// Acquire waits for a weight of n. If it returns an error, nothing is held. It fails
// with [ErrTooLarge] if n is more than the size, and panics if n is negative.
func (s *Semaphore) Acquire(ctx context.Context, n int64) (*Hold, error) {
	return s.acquire(ctx, n, false)
}

// TryAcquire is Acquire, but fails with [ErrBusy] where that would wait.
func (s *Semaphore) TryAcquire(ctx context.Context, n int64) (*Hold, error) {
	return s.acquire(ctx, n, true)
}

func (s *Semaphore) acquire(ctx context.Context, n int64, try bool) (*Hold, error) {
	if n < 0 {
		panic("cluster: negative weight")
	}
	if n > s.q.size && s.q.session.usable(steadied(ctx)) == nil {
		return nil, ErrTooLarge
	}
	return s.q.acquire(ctx, n, try)
}
