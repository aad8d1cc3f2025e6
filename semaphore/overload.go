package semaphore

import (
	"context"
	"errors"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ErrOverloaded is the error of a request that a [Weighted] or a [Fair] refuses because of
// SetMaxWaiting or SetMaxDelay.
var ErrOverloaded = errors.New("semaphore: overloaded")

// control is what a Weighted adds to a fifo. All but refusing belongs to the fifo's guard.
type control struct {
	// refusing hints that the queue is full or closed, so that a call asks for its refusal
	// before it spins or makes a waiter. Wrongly set or clear, it only costs time.
	refusing cpu.Word
	hinted   bool // what refusing was last set to

	closed     bool
	bounded    bool
	overloaded bool // whether any rank is overloaded
	maxWaiting int
	target     time.Duration // of SetMaxDelay
	totals     Stats         // only the four that grow
	shutdowns  wait.List[request]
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
func (s *Weighted) AcquirePriority(ctx context.Context, n int64, rank int) (err error) {
	checkWeight(n)
	if lockgraph.Enabled {
		defer s.node.Asked(lockgraph.Key{}, n, &err)
	}
	f := &s.permits
	v := f.word.Load() // before the context: see package wait
	if source := wait.Source(ctx); wait.Plain(source) {
		err = source.Err()
	} else {
		err = wait.Err(ctx, pkg)
	}
	if err != nil {
		return err
	}
	if v >= n && f.word.CompareAndSwap(v, v-n) {
		return nil
	}
	return s.acquireSlow(ctx, n, int64(rank), v)
}

// acquireSlow follows a load that has found the word at v, and taken nothing.
func (s *Weighted) acquireSlow(ctx context.Context, n, rank, v int64) (err error) {
	f := &s.permits
	if s.control.refusing.Load() != 0 {
		err := s.refuseAtOnce(n, rank)
		if err != nil {
			return err
		}
	}
	done, err := f.spin(ctx, n, v)
	if done {
		return err
	}

	w := waiters.New(ctx)
	w.Data.n, w.Data.since = n, cpu.Now()
	s.freeze()
	if err := s.impossible(n); err != nil {
		f.thaw().Wake()
		w.Free()
		return err
	}
	var l *flow
	if rank != 0 || f.queue.flows != nil {
		l = f.ranks().join(rank, w.Data.since)
	}
	queued := f.enqueue(w, l, wait.Batch{})
	if lockgraph.Enabled && queued {
		defer s.node.Wait(lockgraph.Key{}, n, 0).End(&err)
	}
	if !w.Park() {
		w.Withdraw(&f.guard, f.withdrawn)
	}
	return w.End()
}

// refuseAtOnce returns the error of a request that is sure to be refused, or nil. It needs no
// waiter, and does not ask for the context's channel, since either may allocate.
func (s *Weighted) refuseAtOnce(n, rank int64) error {
	f := s.freeze()
	var b wait.Batch
	err := s.impossible(n)
	if err == nil {
		f.serve(&b) // so that the first is not one who has been cancelled
		last, first := f.queue.last(), f.queue.first()
		passes := n <= f.free && (first == nil || rank < rankOf(first))
		evicts := last != nil && rank < rankOf(last)
		replaces := last != nil && rank == rankOf(last) && last.Data.old
		if !passes && !evicts && !replaces {
			err = f.refuseIfFull()
		}
	}
	b.Append(f.thaw())
	b.Wake()
	return err
}

func rankOf(w *waiter) int64 {
	if l := w.Data.flow; l != nil {
		return l.level
	}
	return 0
}

// refuseIfFull refuses a request that could only join the back of the queue, if there is no
// room for it and shedding would make none.
func (f *fifo) refuseIfFull() error {
	if !f.control.full(f.queue.len()) || f.wouldShed() {
		return nil
	}
	f.control.totals.Refused++
	return ErrOverloaded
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

// enqueue pushes w, serves and refuses whomever its arrival calls for, which may be w, and thaws f.
// It delivers the wake-ups of b with its own.
// It reports whether w was left waiting.
func (f *fifo) enqueue(w *waiter, l *flow, b wait.Batch) (queued bool) {
	c := f.control
	f.push(w, l)
	f.convoy.Joined()
	if w.Data.n > f.free && !c.bounded && c.target == 0 {
		// The usual case, in which an arrival decides nobody's fate.
		c.waits(w)
		f.guard.Unlock()
		b.Wake()
		return true
	}
	f.shed(&b)
	f.serve(&b)
	f.evict(w, &b)
	queued = !w.Data.left
	if queued {
		c.waits(w)
	}
	b.Append(f.thaw())
	b.Wake()
	return queued
}

// evict refuses one waiter if w has found the queue full.
func (f *fifo) evict(w *waiter, b *wait.Batch) {
	overfull := func() bool { return !w.Data.left && f.control.full(f.queue.len()-1) }
	if !overfull() {
		return
	}
	last := f.queue.last() // this drops those who are cancelled, and so may make room
	switch {
	case !overfull():
	case w.Cancelled(): // a call that has failed evicts nobody
		w.Drop()
	default:
		f.end(last, b, ErrOverloaded)
	}
}

// waits notes that w was not decided on arrival.
func (c *control) waits(w *waiter) {
	w.Data.queued = true
	c.totals.Waits++
}

// released follows a release that has found f frozen.
func (f *fifo) released(b *wait.Batch, size int64) {
	if f.control.closed {
		f.endShutdowns(b, size)
	}
	f.shed(b)
}

// full reports whether a queue of that length has no room.
func (c *control) full(waiting int) bool { return c.bounded && waiting >= c.maxWaiting }

// setHint brings control.refusing up to date.
func (f *fifo) setHint() {
	c := f.control
	if c == nil {
		return
	}
	hint := c.closed || c.full(f.queue.len())
	if hint == c.hinted {
		return
	}
	c.hinted = hint
	if hint {
		c.refusing.Store(1)
	} else {
		c.refusing.Store(0)
	}
}

// mustSeeCalls reports whether the word must stay frozen although nobody waits: to fail
// every call, or to notice the one that ends an overload.
func (f *fifo) mustSeeCalls() bool {
	return f.control != nil && (f.control.closed || f.control.overloaded)
}
