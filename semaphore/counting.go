package semaphore

import (
	"context"
	"math"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Counting is the textbook's weak counting semaphore: one that does not promise to
// serve callers in order. Choose it for speed, and [Strong] when the order of service
// matters. The zero value has the value 0. It must not be copied after first use.
//
// Waiters queue in FIFO order, but a running goroutine may take a permit ahead of them.
// The bound on that is the same as for a mutex.Mutex. It stops when the first waiter
// has waited about 1 ms, or has been woken a few times only to find no permit: the next
// permit is then handed to that waiter. The comment of mutex.Mutex has the exception for deep queues.
//
// A Signal happens before the return of the wait that takes its permit.
//
// Its twin for study is [github.com/cerrojo-go/cerrojo/semaphore/classic.Semaphore]. Counting adds
// waits that can be tried or cancelled. It also lets a running goroutine overtake the sleepers, which
// saves a goroutine switch for each permit.
type Counting struct {
	value cpu.Int64
	gate  policy.Gate
}

// NewCounting returns a semaphore with the given value. It panics if that is negative.
func NewCounting(value int64) *Counting {
	if value < 0 {
		panic(negativeValue)
	}
	s := new(Counting)
	s.value.Store(value)
	return s
}

// Wait is Dijkstra's P: it waits until the value is positive, and decrements it.
func (s *Counting) Wait() {
	if !s.takeFrom(s.value.Load()) {
		_ = s.gate.Acquire(context.Background(), (*counted)(s), policy.Barging) // it cannot be cancelled
	}
}

// WaitContext is Wait, but returns ctx.Err() and takes nothing if ctx is done first.
func (s *Counting) WaitContext(ctx context.Context) error {
	v := s.value.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if s.takeFrom(v) {
		return nil
	}
	return s.gate.Acquire(ctx, (*counted)(s), policy.Barging)
}

func (s *Counting) takeFrom(v int64) bool {
	return v > 0 && s.gate.State.Load()&policy.Starving == 0 && s.value.CompareAndSwap(v, v-1)
}

// TryWait decrements the value if it can without waiting, and reports whether it did.
func (s *Counting) TryWait() bool { return s.gate.Try((*counted)(s)) }

// Signal is Dijkstra's V: it increments the value, and needs no earlier Wait. It
// panics if the value is math.MaxInt64.
func (s *Counting) Signal() {
	for {
		v := s.value.Load()
		if v == math.MaxInt64 {
			panic(overflow)
		}
		if s.value.CompareAndSwap(v, v+1) {
			s.signalled(v + 1)
			return
		}
		policy.Collided()
	}
}

// signalled serves the queue after a Signal that has left the value at v.
func (s *Counting) signalled(v int64) {
	if v > 1 && s.gate.State.Load()&policy.Queued != 0 {
		s.gate.SettleAndYield((*counted)(s))
	} else {
		s.gate.Released((*counted)(s))
	}
}

// Value returns the number of free permits, which is never negative. The
// textbook's signed count is Value() - Waiting().
func (s *Counting) Value() int64 { return s.value.Load() }

// Waiting returns how many goroutines are queued.
func (s *Counting) Waiting() int { return s.gate.Waiting() }

// counted is a Counting as its gate sees it.
type counted Counting

func (c *counted) Free() bool { return c.value.Load() > 0 }

func (c *counted) Take() bool {
	for {
		v := c.value.Load()
		if v == 0 {
			return false
		}
		if c.value.CompareAndSwap(v, v-1) {
			return true
		}
	}
}

// Settle hands over every permit but the last, which is enough for a goroutine that barges. If it only
// woke the head, that one would wake the next, and the waiters would start one at a time.
func (c *counted) Settle() (b wait.Batch) {
	for c.value.Load() > 1 && c.gate.GrantHead(c, &b) {
	}
	b.Append(c.gate.Serve(c))
	b.Yield = 0 // whoever signals is often a producer, who would wait for the work that it has handed out
	return b
}
