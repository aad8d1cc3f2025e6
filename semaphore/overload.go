package semaphore

import (
	"context"
	"errors"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

var (
	// ErrOverloaded is the error of a request that a [Weighted] refuses because of
	// SetMaxWaiting or SetMaxDelay.
	ErrOverloaded = errors.New("semaphore: overloaded")
	// ErrClosed is the error of a request to a [Weighted] that has been closed.
	ErrClosed = errors.New("semaphore: closed")
)

// control is what a Weighted adds to a fifo. All but refusing belongs to the fifo's guard.
type control struct {
	// refusing hints that the queue is full or closed, so that a call asks for its refusal
	// before it spins or makes a waiter. Wrongly set or clear, it only costs time.
	refusing cpu.Word
	hinted   bool // what refusing was last set to

	closed     bool
	bounded    bool
	maxWaiting int
	delay      delay
	totals     Stats // only the four that grow
}

// SetMaxWaiting lets at most n goroutines queue, and so bounds the memory that they take.
// 0 lets nobody wait. A negative n is no bound, which is the default.
//
// A call that finds the queue full fails at once with [ErrOverloaded], unless its rank
// is lower than a waiter's. Then the last waiter of the highest rank fails in its
// place. Lowering the bound does not affect the calls that are already waiting.
func (s *Weighted) SetMaxWaiting(n int) {
	f := s.freeze()
	s.control.bounded, s.control.maxWaiting = n >= 0, n
	f.thaw().Wake()
}

// AcquirePriority is Acquire with a rank. The lowest rank is served first, and ties in FIFO
// order. Acquire has rank 0. A steady stream of low ranks keeps the higher ones waiting.
func (s *Weighted) AcquirePriority(ctx context.Context, n int64, rank int) error {
	checkWeight(n)
	f := &s.permits
	v := f.word.Load() // before the context: see package wait
	var err error
	if source := wait.Source(ctx); wait.Plain(source) {
		err = source.Err()
	} else {
		err = wait.Err(ctx, pkg)
	}
	if err != nil || v >= n && f.word.CompareAndSwap(v, v-n) {
		return err
	}
	return s.acquireSlow(ctx, n, rank, v)
}

// acquireSlow follows a look that has found the word at v, and taken nothing.
func (s *Weighted) acquireSlow(ctx context.Context, n int64, rank int, v int64) error {
	f, r := &s.permits, request{n: n, rank: rank}
	if s.control.refusing.Load() != 0 {
		if err := s.refuseAtOnce(r); err != nil {
			return err
		}
	}
	if done, err := f.spin(ctx, n, v); done {
		return err
	}

	w := waiters.New(ctx)
	w.Data.n, w.Data.rank, w.Data.since = n, rank, w.Now()
	s.freeze()
	first := f.enqueue(w)
	if c := &s.control; n > f.free && !c.bounded && c.delay.target == 0 && s.impossible(n) == nil {
		// The usual case, in which an arrival decides nobody's fate.
		if c.waits(w); first {
			c.delay.begin(w.Data.since)
		}
		f.guard.Unlock()
	} else {
		var b wait.Batch
		s.arrive(w, first, &b)
		b.Append(f.thaw())
		b.Wake()
	}
	if !w.Park() {
		if w.Withdraw(&f.guard, f.settle); !w.Served() {
			s.gaveUp(&w.Data)
		}
	}
	return w.End()
}

// Close fails those who wait, and every later Acquire, with [ErrClosed]. TryAcquire then
// returns false. Holders keep what they have, and still release it. Close does not wait
// for them, and may be repeated.
func (s *Weighted) Close() {
	f := s.freeze()
	s.control.closed = true
	var b wait.Batch
	for w := range f.queue.Living {
		f.end(w, &b, ErrClosed)
	}
	b.Append(f.thaw())
	b.Wake()
}

// refuseAtOnce returns the error of a request that is sure to be refused, or nil. It needs no
// waiter, and does not ask for the context's channel, since either may allocate.
func (s *Weighted) refuseAtOnce(r request) error {
	f, c := s.freeze(), &s.control
	var b wait.Batch
	err := s.impossible(r.n)
	if err == nil {
		f.serve(&b) // so that the head is not one who has been cancelled
		last, head := f.queue.Last(), f.queue.Live()
		passes := r.n <= f.free && (head == nil || r.rank < head.Data.rank)
		evicts := last != nil && r.rank < last.Data.rank
		if c.full(f.queue.Len()) && !passes && !evicts && !c.delay.wouldShed(&f.queue) {
			err = ErrOverloaded
			c.totals.Refused++
		}
	}
	b.Append(f.thaw())
	b.Wake()
	return err
}

// impossible returns the error of a request that no wait could satisfy, or nil.
func (s *Weighted) impossible(n int64) error {
	switch {
	case s.control.closed:
		return ErrClosed
	case tooLarge(n, s.size.Load()):
		return ErrTooLarge
	}
	return nil
}

// enqueue queues w, and reports whether it is the only waiter.
func (f *fifo) enqueue(w *waiter) (first bool) {
	first = f.queue.Len() == 0 || f.control.delay.target > 0 && f.queue.Live() == nil
	f.queue.Push(w, int64(w.Data.rank))
	f.convoy.Joined()
	return first
}

// arrive follows enqueue. It serves and refuses whomever the arrival of w calls for. That may be w.
func (s *Weighted) arrive(w *waiter, first bool, b *wait.Batch) {
	f, c := &s.permits, &s.control
	if err := s.impossible(w.Data.n); err != nil {
		f.end(w, b, err)
		return
	}
	if first {
		c.delay.begin(w.Data.since)
	}
	f.shed(b)
	f.serve(b)
	switch {
	case w.Served() && first:
		c.delay.interrupt()
	case !w.Served() && c.full(f.queue.Len()-1):
		// Those who are cancelled make room, and a call that has failed evicts nobody.
		if last := f.queue.Last(); w.Cancelled() {
			f.queue.DropCancelled()
		} else if c.full(f.queue.Len() - 1) {
			f.end(last, b, ErrOverloaded)
		}
	}
	if !w.Served() {
		c.waits(w)
	}
}

// waits notes that w was not decided on arrival.
func (c *control) waits(w *waiter) {
	w.Data.queued = true
	c.totals.Waits++
}

// full reports whether a queue of that length has no room.
func (c *control) full(waiting int) bool { return c.bounded && waiting >= c.maxWaiting }

// settled follows every change to the queue, and reports whether the word must stay frozen.
func (c *control) settled(waiting int) (stayFrozen bool) {
	if hint := c.closed || c.full(waiting); hint != c.hinted {
		if c.hinted = hint; hint {
			c.refusing.Store(1)
		} else {
			c.refusing.Store(0)
		}
	}
	return c.closed || c.delay.standing
}

// left notes that a request has left the queue, or has been turned away, with err.
func (c *control) left(r *request, err error) {
	if err != nil && errors.Is(err, ErrOverloaded) {
		c.totals.Refused++
	}
	if r.queued {
		now := cpu.Now()
		c.totals.WaitTime = addWait(c.totals.WaitTime, now-r.since)
		if c.delay.standing { // otherwise spare the cache line, which every call reads
			c.delay.lastLeft = now
		}
	}
}

func (s *Weighted) gaveUp(r *request) {
	s.permits.guard.Lock()
	defer s.permits.guard.Unlock()
	s.control.totals.Cancelled++
	s.control.left(r, nil)
}

// A request is what a waiter asks for. Strong and Binary use only n.
type request struct {
	n      int64
	rank   int
	since  time.Duration // when it arrived
	queued bool          // it was not decided on arrival
}
