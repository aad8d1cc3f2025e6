package wait

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A fate is how a wait ends. It leaves pending once, under the guard.
type fate uint8

const (
	pending   fate = iota
	served         // granted, or refused with Waiter.err
	cancelled      // by the waiter itself, or by a granter that found its context done
)

// queue is a List or a Ranked.
type queue interface{ Remove(w *Waiter) }

// A Waiter is one blocked call. While it is queued, its fields belong to the
// guard of its queue.
type Waiter struct {
	record
	// Kept outlives the wait. A primitive may leave an empty Cargo here, to use again.
	Kept   any
	parker parker
	uses   uint8
}

// record is the part of a Waiter that each wait starts afresh.
type record struct {
	// Amount is what the waiter asks for, or its rank in a Ranked.
	Amount int64
	// Cargo points to whatever else the primitive passes along with it.
	Cargo any

	Watch
	err     error
	fate    fate
	owed    bool // a wake-up is on its way, or the waiter has not yet answered it
	final   bool // that wake-up brings its fate, so it need not take the guard to ask
	pinned  bool // it may not leave by itself
	lingers bool // it wanted to, and sleeps until it is woken

	in         queue
	next, prev *Waiter // List: a ring
	size       int     // List: its length, kept in the head
	index      int     // Ranked: the place in the heap
	ticket     uint64  // Ranked: the order of arrival
	batch      *Waiter // Batch: the next to wake

	since    time.Duration // Gate: when it joined
	losses   uint8         // Gate: how often it woke and found nothing
	due      bool          // Gate: it is overdue
	claiming bool          // Gate: it is the one that holds the guard
}

var waiters Pool[Waiter]

// New returns a waiter for a call that ctx may cancel. End or Free ends it.
func New(ctx context.Context) *Waiter { return NewWatch(ctx).Waiter() }

// Waiter is New, and is safe under a guard.
func (watch Watch) Waiter() *Waiter {
	w := waiters.Get()
	w.Watch = watch
	if !cpu.Exploring { // where the count would make every state new
		if w.uses++; w.uses == 0 {
			cpu.Recount()
		}
	}
	return w
}

// Free recycles a waiter that is in no queue and is owed no wake-up.
func (w *Waiter) Free() {
	w.record = record{}
	w.parker.reset()
	waiters.Put(w)
}

// Dead reports whether w's context is done, and w is free to act on that.
func (w *Waiter) Dead() bool { return !w.pinned && w.Watch.Dead() }

// Pin keeps w in its queue whatever its context does, until Batch.Unpin or a
// grant. It needs the guard.
func (w *Waiter) Pin() { w.pinned = true }

// Drop takes w out of its queue as cancelled. It needs no wake-up if it is
// dead, since its context wakes it.
func (w *Waiter) Drop() {
	w.in.Remove(w)
	w.fate = cancelled
}

// Sleep blocks until w is woken and returns true, or until its context is done
// and returns false; then the caller must Withdraw. The caller holds no guard.
//
// Call it from as shallow a frame as possible: after a goroutine switch the
// processor mispredicts every return.
func (w *Waiter) Sleep() bool { return w.parker.park(w.done) }

// SleepOn is Sleep for a wait that is past cancelling.
func (w *Waiter) SleepOn() { w.parker.park(nil) }

// Withdraw cancels a wait that has not taken its wake-up. If it is too late
// for that, it takes the wake-up instead. If w was still queued, it
// calls settle (unless nil) under g, to serve those whom w held back.
func (w *Waiter) Withdraw(g *Guard, settle func() Batch) {
	var b Batch
	g.Lock()
	w.lingers = w.pinned
	if w.fate == pending && !w.pinned {
		w.Drop()
		if settle != nil {
			b = settle()
		}
	}
	owed := w.owed || w.lingers
	g.Unlock()
	b.Wake()
	if owed {
		w.SleepOn()
	}
}

// Served reports whether a wait that has ended was granted or refused.
func (w *Waiter) Served() bool { return w.fate == served }

// End frees w, whose fate is decided, and returns nil for a grant, the error of
// a refusal, or the context's error.
func (w *Waiter) End() error {
	ctx, err, fate := w.ctx, w.err, w.fate
	w.Free()
	if fate == cancelled {
		return ctx.Err()
	}
	return err
}
