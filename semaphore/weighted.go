package semaphore

import (
	"context"
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ErrTooLarge is the error of a request for more than the whole size of a [Weighted] or
// a [Fair], or for more than one key may hold.
var ErrTooLarge = errors.New("semaphore: request is larger than the size")

// Weighted bounds the total weight of the work in progress. Choose it to limit
// requests, connections or bytes. It replaces golang.org/x/sync/semaphore by a
// change of import. The main difference is that a request larger than the size
// fails with [ErrTooLarge] and does not hang. The zero value has size 0. It must
// not be copied after first use.
//
// It is strictly FIFO: a large request at the head of the queue holds back
// smaller ones, TryAcquire included, so that it cannot starve. Only
// AcquirePriority changes that order.
//
// Under overload a FIFO queue serves only requests whose time is almost up. A service
// should call [Weighted.SetMaxDelay] or [Weighted.SetMaxWaiting], or both.
//
// Close, Shutdown, a Resize that shrinks or ends a pause, a change of SetMaxDelay, and the first
// wait with a rank visit every waiter, while other calls wait.
//
// A Release happens before the return of each acquisition that it makes room for.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/semaphore/classic.Semaphore]. Weighted adds
// weights, ranks, cancellation and a size that can change. It can also refuse waiters under overload.
type Weighted struct {
	node    lockgraph.Limiter
	permits fifo      // size minus what is held
	size    cpu.Int64 // changes only while permits is frozen
	control control
}

// NewWeighted returns a limiter of the given size. It panics if that is negative.
func NewWeighted(size int64) *Weighted {
	checkSize(size)
	s := new(Weighted)
	s.size.Store(size)
	s.permits.word.Store(size)
	return s
}

// freeze is permits.freeze for a call that may give control something to do.
func (s *Weighted) freeze() *fifo {
	s.permits.freeze()
	s.permits.control = &s.control
	return &s.permits
}

// Acquire takes a weight of n, waiting until it fits. If it returns an error it
// has taken nothing: ctx.Err() if ctx is done first, [ErrTooLarge] if n is more
// than the size, [ErrOverloaded] or [ErrClosed]. At size 0 it waits for a Resize
// instead of failing with ErrTooLarge. It panics if n is negative.
func (s *Weighted) Acquire(ctx context.Context, n int64) error { return s.AcquirePriority(ctx, n, 0) }

// TryAcquire takes a weight of n if it fits and nobody is queued, and reports
// whether it did. It panics if n is negative.
func (s *Weighted) TryAcquire(n int64) (ok bool) {
	checkWeight(n)
	if lockgraph.Enabled {
		defer s.node.Tried(lockgraph.Key{}, n, &ok)
	}
	return s.permits.try(n)
}

// Release gives back a weight of n, whichever goroutines acquired it. It panics,
// and changes nothing, if n is negative or more than is held.
func (s *Weighted) Release(n int64) {
	if lockgraph.Enabled {
		s.node.Release(lockgraph.Key{}, n)
	}
	if cpu.Exploring {
		cpu.BeginStep()
	}
	// This is giveFast written out. v|n is negative if the word is frozen or n is negative.
	if v := s.permits.word.Load(); v|n < 0 || n > s.size.Load()-v || !s.permits.word.CompareAndSwap(v, v+n) {
		cheaply((*Weighted).releaseSlow, s, n)
	}
}

// cheaply calls f. The compiler counts the call of a parameter as cheap, so Release still inlines.
func cheaply(f func(*Weighted, int64), s *Weighted, n int64) { f(s, n) }

func (s *Weighted) releaseSlow(n int64) {
	checkWeight(n)
	// The size may have been stale. Only the frozen count can prove misuse.
	s.permits.freeze()
	if !s.permits.giveFrozen(n, s.size.Load()) {
		panic("semaphore: released more than held")
	}
}

// Do calls f while holding a weight of n, and returns f's error, or Acquire's
// without calling f. It releases also if f panics or ends its goroutine.
func (s *Weighted) Do(ctx context.Context, n int64, f func() error) error {
	if f == nil {
		panic(nilFunction)
	}
	err := s.Acquire(ctx, n)
	if err != nil {
		return err
	}
	defer s.Release(n)
	return f()
}

// Resize changes the size, and panics if that is negative. Growing admits waiters at
// once. Shrinking takes nothing from holders, admits nobody until the request fits
// again, and fails queued requests that have become too large. Size 0 is a pause:
// requests of any weight wait, and the next Resize admits them, or fails those that are
// too large.
func (s *Weighted) Resize(size int64) {
	checkSize(size)
	f := &s.permits
	f.freeze()
	old := s.size.Swap(size)
	f.free += size - old

	var b wait.Batch
	if size < old || old == 0 {
		f.failTooLarge(&b, size)
	}
	b.Append(f.thaw())
	b.Wake()
}

// Size returns the size.
func (s *Weighted) Size() int64 {
	s.permits.guard.Lock()
	defer s.permits.guard.Unlock()
	return s.size.Load()
}

// InUse returns the weight that is held. After a shrink it can exceed the size.
func (s *Weighted) InUse() int64 {
	s.permits.guard.Lock()
	defer s.permits.guard.Unlock()
	return s.size.Load() - s.permits.count()
}

// Waiting returns how many goroutines are queued.
func (s *Weighted) Waiting() int { return s.permits.waiting() }

// failTooLarge fails the waiters that ask for more than limit.
func (f *fifo) failTooLarge(b *wait.Batch, limit int64) {
	f.failAll(b, ErrTooLarge, func(r *request) bool { return tooLarge(r.n, limit) })
}

func tooLarge(n, size int64) bool { return n > size && size > 0 }

func checkSize(size int64) {
	if size < 0 {
		panic("semaphore: negative size")
	}
}

func checkWeight(n int64) {
	if n < 0 {
		panic("semaphore: negative weight")
	}
}
