package semaphore

import (
	"context"
	"math"
)

// Strong is the textbook's strong counting semaphore: one that serves waiters in order.
// Choose it over [Counting] when the order of service matters. The zero value has the
// value 0. It must not be copied after first use.
//
// It is strictly FIFO: nobody gets a permit while an earlier goroutine is queued,
// not even through TryWait.
//
// A Signal happens before the return of the wait that takes its permit.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/semaphore/classic.Semaphore]. Strong adds waits
// that can be tried or cancelled. It also takes no internal lock while nobody has to wait.
type Strong struct {
	permits fifo
}

// NewStrong returns a semaphore with the given value. It panics if that is negative.
func NewStrong(value int64) *Strong {
	if value < 0 {
		panic(negativeValue)
	}
	s := new(Strong)
	s.permits.word.Store(value)
	return s
}

// Wait is Dijkstra's P: it waits until the value is positive, and decrements it.
func (s *Strong) Wait() {
	_ = s.permits.take(context.Background()) // it cannot be cancelled
}

// WaitContext is Wait, but returns ctx.Err() and takes nothing if ctx is done first.
func (s *Strong) WaitContext(ctx context.Context) error { return s.permits.take(ctx) }

// TryWait decrements the value if it can without waiting, and reports whether it did.
func (s *Strong) TryWait() bool { return s.permits.try(1) }

// Signal is Dijkstra's V: it serves the longest waiter, or else increments the
// value. It needs no earlier Wait, and panics if the value is math.MaxInt64.
func (s *Strong) Signal() {
	if !s.permits.signal(math.MaxInt64) {
		panic(overflow)
	}
}

// Value returns the number of free permits, which is never negative. The
// textbook's signed count is Value() - Waiting().
func (s *Strong) Value() int64 { return s.permits.value() }

// Waiting returns how many goroutines are queued.
func (s *Strong) Waiting() int { return s.permits.waiting() }
