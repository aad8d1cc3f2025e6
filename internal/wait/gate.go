package wait

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// The overtaking policy. A release does not hand the resource to the first
// sleeper, who would hold it idle until it got a processor. It only wakes that
// sleeper, who stays at the head of the queue and competes with goroutines that
// are running already. Once the head is overdue, the resource is reserved and
// handed to it.
const (
	patience  = time.Millisecond // the head is overdue after this long,
	maxLosses = 4                // or this many futile wake-ups, since a bubble's clock stands still
)

// The bits of Gate.State. The first three describe the head of the queue, and
// change only under the guard.
const (
	// Queued sends a release down its slow path. Wrongly set is harmless.
	Queued = 1 << iota
	// awake lets that release wake nobody: the head will look again before it
	// sleeps. Wrongly clear is harmless.
	awake
	// Reserved stops overtaking: the head is overdue.
	Reserved
	// handed stops spinning: the new holder may still be waiting for the
	// spinner's own processor. Either error is harmless.
	handed
	// Held is the lock itself, for an owner that is a lock: see Hold.
	Held
	// round is the unit of the remaining bits, which count how often the resource
	// has changed hands since the head was woken. They wrap harmlessly.
	round
)

// A woken head may get no processor, so releases look at the clock for it: the
// 1st, 2nd, 4th and so on, and then one in this many.
const releasesPerLook = 16

// A Resource is what the goroutines at a Gate compete for.
type Resource interface {
	// Free reports whether Take would succeed now.
	Free() bool
	// Take takes the resource unless it is not free. It ignores the queue.
	Take() bool
	// Settle runs under the guard whenever the queue may have to move. It calls
	// Gate.Serve, along with whatever else the owner keeps under that guard.
	Settle() Batch
}

// A Gate is a FIFO queue that running goroutines may overtake for a bounded time.
type Gate struct {
	State cpu.Word
	Guard Guard
	queue List
}

// Len returns the length of the queue. It needs the guard.
func (g *Gate) Len() int { return g.queue.Len() }

// Waiting returns the length of the queue. It takes the guard.
func (g *Gate) Waiting() int {
	g.Guard.Lock()
	defer g.Guard.Unlock()
	return g.queue.Len()
}

// Try takes r unless it is held or due to the head of the queue.
func (g *Gate) Try(r Resource) bool {
	if !r.Free() {
		return false
	}
	if g.State.Load()&Reserved == 0 {
		return r.Take()
	}
	// Finish the handover, since the head may turn out to be dead.
	g.Guard.Lock()
	b := r.Settle()
	ok := g.State.Load()&Reserved == 0 && r.Take()
	g.Guard.Unlock()
	b.Wake()
	return ok
}

// open reports whether spinning can pay.
func (g *Gate) open() bool { return g.State.Load()&(Reserved|handed) == 0 }

// Acquire takes r after a first attempt has failed: it spins briefly, then queues.
func (g *Gate) Acquire(ctx context.Context, r Resource) error {
	for spin := (Spinner{}); g.open() && spin.Pause(); {
		if r.Free() && g.open() {
			if err := Err(ctx, "wait"); err != nil {
				return err
			}
			if r.Take() {
				return nil
			}
		}
	}
	w := New(ctx)
	g.Guard.Lock()
	g.Join(w)
	for g.claim(w, r) {
		if !w.Sleep() {
			w.Withdraw(&g.Guard, r.Settle)
			break
		}
		g.approach(w, r)
	}
	if w.fate == served && w.owed {
		g.update(handed, 0)
	}
	return w.End()
}

// Join puts w at the back of the queue. It needs the guard, and a Settle before
// the guard is given up.
func (g *Gate) Join(w *Waiter) {
	w.since = cpu.Now()
	g.queue.Push(w)
}

// approach has a woken waiter spin until r looks free, and take the guard.
func (g *Gate) approach(w *Waiter, r Resource) {
	for spin := (Spinner{}); g.open() && !r.Free() && spin.Pause(); {
		continue
	}
	g.Guard.Lock()
	w.losses++
}

// claim lets w, which is awake and holds the guard, take r if its turn has
// come. It gives the guard up, and reports whether w must sleep.
func (g *Gate) claim(w *Waiter, r Resource) bool {
	var b Batch
	if w.fate == pending {
		w.owed, w.claiming = false, true
		b = r.Settle()
		w.claiming = false
	}
	sleep := w.fate == pending
	g.Guard.Unlock()
	b.Wake()
	return sleep
}

// Released follows a release of r that did not go through State.
func (g *Gate) Released(r Resource) {
	if g.State.Load()&Queued != 0 {
		g.Counted(g.State.Add(round), r)
	}
}

// Counted follows a release of r that has been counted and left State at s.
func (g *Gate) Counted(s uint32, r Resource) {
	if n := s / round; s&(awake|Reserved) == awake && n&(n-1) != 0 && n%releasesPerLook != 0 {
		return
	}
	g.Guard.Lock()
	b := r.Settle()
	g.Guard.Unlock()
	b.Wake()
}

// Serve moves the queue as far as r allows. It needs the guard.
func (g *Gate) Serve(r Resource) (b Batch) {
	const headBits = Queued | awake | Reserved
	for {
		w := g.queue.First()
		if w == nil {
			g.update(headBits, 0)
			return b
		}
		bits := uint32(Queued)
		if w.owed {
			bits |= awake
		}
		if w.overdue() {
			bits |= Reserved
		}
		// Publish, then look. A release frees r and then reads State, so at
		// least one of us sees the other.
		g.update(headBits, bits)
		switch {
		case !r.Free():
			return b
		case w.Dead():
			w.Drop()
		case w.claiming || bits&Reserved != 0:
			if !r.Take() {
				return b // overtaken; that holder's release comes here again
			}
			if !w.claiming {
				g.update(0, handed)
			}
			b.Grant(w)
		case w.owed:
			return b
		default:
			g.update(^uint32(round-1), awake)
			b.add(w)
			return b
		}
	}
}

// Hold sets Held if State is still s, in which Held is clear, and counts the round.
func (g *Gate) Hold(s uint32) bool {
	next := s + Held + round
	if s&Queued == 0 {
		next &= round - 1 // so that an idle lock is all zero again
	}
	return g.State.CompareAndSwap(s, next)
}

// update clears and then sets bits of State.
func (g *Gate) update(off, on uint32) {
	for {
		s := g.State.Load()
		if next := s&^off | on; next == s || g.State.CompareAndSwap(s, next) {
			return
		}
	}
}

func (w *Waiter) overdue() bool {
	return w.losses >= maxLosses || cpu.Now()-w.since >= patience
}
