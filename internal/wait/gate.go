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
	// Held is the lock itself, for an owner that is a lock: see Lock.
	Held = round >> 1
	// round is the unit of the remaining bits, which count how often the resource
	// has changed hands since the head was woken. They wrap harmlessly.
	round = 1 << (32 - roundBits)

	headBits = Queued | awake | Reserved
)

// A woken head may get no processor, so releases look at the clock for it: the
// 2nd, 4th and 8th, and then one in this many.
const releasesPerLook = 16

// A Resource is what the goroutines at a Gate compete for.
type Resource interface {
	// Free reports whether Take would succeed now.
	Free() bool
	// Take takes the resource for the head of the queue, unless it is not free.
	Take() bool
	// Overtake takes it for anyone else. A Strict gate needs it to fail, in the same
	// atomic step, if the gate is Reserved. For the others it may be Take.
	Overtake() bool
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
	if g.State.Load()&Reserved == 0 && r.Overtake() {
		return true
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

// An Order says whether a waiter may be overtaken.
type Order bool

// The orders.
const (
	Overtaking Order = false // until it is overdue
	Strict     Order = true  // it is overdue from the start
)

// Acquire takes r after a first attempt has failed: it spins briefly, then queues.
func (g *Gate) Acquire(ctx context.Context, r Resource, order Order) error {
	for spin := (Spinner{}); g.open() && spin.Pause(); {
		if r.Free() && g.open() {
			if err := Err(ctx, "wait"); err != nil {
				return err
			}
			if r.Overtake() {
				return nil
			}
		}
	}
	w := New(ctx)
	g.Guard.Lock()
	g.join(w, order)
	if !g.claim(w, r) {
		return w.End()
	}
	return g.Follow(w, r)
}

// Adopt moves w, who is asleep in another queue or about to be, to the back of
// this one, and pins it. It needs the guard, and the caller holds the resource.
func (g *Gate) Adopt(w *Waiter, order Order) {
	if w.in != nil {
		w.in.Remove(w)
	}
	w.Pin()
	if g.join(w, order); g.queue.First() == w {
		g.publish(w.bits())
	}
}

func (g *Gate) join(w *Waiter, order Order) {
	if w.due = order == Strict; !w.due {
		w.since = cpu.Now()
	}
	g.queue.Push(w)
}

// Follow sleeps and competes until w has r or is cancelled, and ends w. It is in
// the queue, or in another under the same guard from which it may be adopted.
func (g *Gate) Follow(w *Waiter, r Resource) error {
	for {
		if !w.Sleep() {
			if w.Withdraw(&g.Guard, r.Settle); !w.lingers {
				break
			}
		}
		if w.final {
			break
		}
		if g.approach(w, r); !g.claim(w, r) {
			break
		}
	}
	if w.fate == served && w.owed {
		g.Received()
	}
	return w.End()
}

// Pass gives the resource, which stays taken, to a waiter from another queue.
// That waiter calls Received.
func (g *Gate) Pass(next Batch) {
	g.State.Set(handed)
	next.Wake()
}

// Received tells spinners that the holder is running again.
func (g *Gate) Received() { g.State.Clear(handed) }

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
	if n := s / round; s&(awake|Reserved) == awake && (n == 1 || n&(n-1) != 0 && n%releasesPerLook != 0) {
		return
	}
	g.Guard.Lock()
	b := r.Settle()
	g.Guard.Unlock()
	b.Wake()
}

// Serve moves the queue as far as r allows. It needs the guard.
func (g *Gate) Serve(r Resource) (b Batch) {
	for {
		w := g.queue.First()
		if w == nil {
			g.publish(0)
			return b
		}
		if !w.due { // one who claims takes what is free anyway, so spare it the clock
			w.due = w.losses >= maxLosses || !w.claiming && cpu.Passed(w.since, patience)
		}
		// Publish, then look. A release frees r and then reads State, so at
		// least one of us sees the other.
		g.publish(w.bits())
		switch {
		case !r.Free():
			return b
		case w.Dead():
			w.Drop()
		case w.claiming || w.due:
			if !r.Take() {
				return b // overtaken; that holder's release comes here again
			}
			if !w.claiming {
				g.State.Set(handed)
			}
			b.Grant(w)
		case w.owed:
			return b
		default:
			g.State.Clear(1<<32 - round)
			g.State.Set(awake)
			b.add(w)
			return b
		}
	}
}

// publish replaces the head's bits. Only the holder of the guard changes them, so
// one add does it. A compare-and-swap could lose to an overtaker for ever.
func (g *Gate) publish(bits uint32) {
	if old := g.State.Load() & headBits; old != bits {
		g.State.Add(bits - old)
	}
}

// bits describes w as the head of the queue.
func (w *Waiter) bits() uint32 {
	bits := uint32(Queued)
	if w.owed {
		bits |= awake
	}
	if w.due {
		bits |= Reserved
	}
	return bits
}
