package wait

import (
	"context"
	"time"
)

// An outcome is how a wait ends. It is decided once, under the guard.
type outcome uint8

const (
	undecided outcome = iota
	served            // granted, or refused with an error
	cancelled         // by the waiter itself, or by a releaser that found its context done
)

// A Waiter is one blocked call. T is whatever its primitive needs to know about the
// call: a weight, a message, a predicate. While it is queued, its fields belong to
// the guard of its queue.
type Waiter[T any] struct {
	// In a deep queue a waiter has left the caches by its turn, so what its waker touches comes first.
	next, prev *Waiter[T] // its neighbours in a List
	count      int        // in the head of a List, its length; in a heap, the index
	in         Queue[T]
	Data       T
	sleeper
	home *Waiters[T]
}

// A Queue is whatever a waiter has to be removed from.
type Queue[T any] interface{ Remove(w *Waiter[T]) }

// A sleeper is the part of a Waiter that does not depend on T.
type sleeper struct {
	flags
	nextWake *sleeper // in a Batch
	parker   parker
	Watch
	err         error         // of a refusal
	interrupted time.Duration // when the mutex profile last recorded its wait
}

type flags struct {
	outcome  outcome
	notified bool // a wake-up is on its way, or the waiter has not yet answered it
	final    bool // that wake-up brings the outcome, so the waiter need not take the guard to ask
	pinned   bool // a cancellation must wait: see Pin
	leaving  bool // one does
}

// Waiters recycles waiters, so that waiting does not allocate.
type Waiters[T any] struct{ pool Pool[Waiter[T]] }

// New returns a waiter for a call that ctx may cancel. End or Free ends it.
func (p *Waiters[T]) New(ctx context.Context) *Waiter[T] { return p.For(NewWatch(ctx)) }

// For is New, and is safe under a guard.
func (p *Waiters[T]) For(watch Watch) *Waiter[T] {
	w := p.pool.Get()
	w.Watch, w.home = watch, p
	return w
}

// Free recycles a waiter that is in no queue and has no wake-up on its way.
func (w *Waiter[T]) Free() {
	var zero T
	w.Data = zero
	w.flags, w.nextWake, w.Watch, w.err, w.interrupted = flags{}, nil, Watch{}, nil, 0
	w.parker.ch, w.parker.profiled = nil, nil
	w.home.pool.Put(w)
}

// Cancelled reports whether w's context is done, and w is not pinned.
func (s *sleeper) Cancelled() bool { return !s.pinned && s.Watch.Cancelled() }

// Grant takes w out of its queue and ends its wait with success. It needs the guard.
func (w *Waiter[T]) Grant(b *Batch) { w.Refuse(b, nil) }

// Refuse takes w out of its queue and ends its wait with err. It needs the guard.
func (w *Waiter[T]) Refuse(b *Batch, err error) {
	w.in.Remove(w)
	w.outcome, w.err = served, err
	w.Notify(b)
}

// Drop takes w out of its queue as cancelled. It needs the guard, and no wake-up,
// since w's context wakes it.
func (w *Waiter[T]) Drop() {
	w.in.Remove(w)
	w.outcome = cancelled
}

// Unqueue takes w out of its queue, if it is in one, and leaves its outcome open. It needs the guard.
func (w *Waiter[T]) Unqueue() {
	if w.in != nil {
		w.in.Remove(w)
	}
}

// Rearm says that s has taken its wake-up, and will need another.
func (s *sleeper) Rearm() { s.notified = false }

// Woken reports whether s has had a wake-up since it last called Rearm.
func (s *sleeper) Woken() bool { return s.notified }

// Decided reports whether s has been served or cancelled.
func (s *sleeper) Decided() bool { return s.outcome != undecided }

// Final is for s itself, after Park or Withdraw. If it is true, s has an outcome, and may read it without the guard.
func (s *sleeper) Final() bool { return s.final }

// Pin keeps w in its queue whatever its context does, until Unpin or a grant. It
// needs the guard.
func (s *sleeper) Pin() { s.pinned = true }

// Unpin undoes Pin, and reports whether w is still queued. If it has tried to leave
// meanwhile it is not, and is woken.
func (w *Waiter[T]) Unpin(b *Batch) bool {
	w.pinned = false
	if !w.leaving {
		return true
	}
	w.Drop()
	w.Notify(b)
	return false
}

// Park blocks until w is woken and returns true, or until its context is done
// and returns false; then the caller must Withdraw. The caller holds no guard.
//
// Call it from as shallow a frame as possible: after a goroutine switch the
// processor mispredicts every return.
func (s *sleeper) Park() bool { return s.parker.park(s.done) }

// Withdraw cancels a wait that has not taken its wake-up. If w was still queued, it
// calls settle (unless nil) under g, to serve those whom w held back. If it is too
// late to cancel, because w has been served or pinned, it takes the wake-up instead.
func (w *Waiter[T]) Withdraw(g *Guard, settle func() Batch) {
	var b Batch
	g.Lock()
	if w.outcome == undecided && !w.pinned {
		w.Drop()
		if settle != nil {
			b = settle()
		}
	}
	awaited := w.notified || w.pinned
	w.leaving = w.pinned
	if !w.pinned {
		w.final = true
	}
	g.Unlock()
	b.Wake()
	if awaited {
		w.parker.park(nil)
	}
}

// Served reports whether a wait that has ended was granted or refused.
func (s *sleeper) Served() bool { return s.outcome == served }

// End frees w, whose outcome is decided, and returns nil for a grant, the error of
// a refusal, or the context's error.
func (w *Waiter[T]) End() error {
	watch, err, outcome := w.Watch, w.err, w.outcome
	w.Free()
	if outcome == cancelled {
		return watch.Err()
	}
	return err
}

// A Batch collects wake-ups under a guard, to deliver them after it: waking a
// goroutine can take a system call.
type Batch struct {
	first, last *sleeper
	Yield       Yield // what the releaser should do once it has woken them
}

// A Yield says to whom a releaser gives way.
type Yield uint8

// The yields. Each includes those before it.
const (
	YieldLocally  Yield = iota + 1 // to the goroutines of its own processor
	YieldGlobally                  // to all that can run
)

// Notify adds a wake-up for s to b, unless s has one already. If s has no outcome, it stays in its queue,
// tries again, and gets no other wake-up until it calls Rearm. Both need the guard, as do Woken and Decided.
func (s *sleeper) Notify(b *Batch) {
	if !s.notified {
		s.notified, s.final = true, s.outcome != undecided
		b.Append(Batch{first: s, last: s})
	}
}

// Append moves the wake-ups of c to the end of b.
func (b *Batch) Append(c Batch) {
	b.Yield = max(b.Yield, c.Yield)
	if b.first == nil {
		b.first, b.last = c.first, c.last
	} else if c.first != nil {
		b.last.nextWake, b.last = c.first, c.last
	}
}

// Empty reports whether there is nobody to wake.
func (b Batch) Empty() bool { return b.first == nil }

// Wake delivers the wake-ups in order. The caller holds no guard.
func (b Batch) Wake() {
	for s := b.first; s != nil; {
		next := s.nextWake // once woken, s may be reused
		s.nextWake = nil
		s.parker.unpark()
		s = next
	}
}
