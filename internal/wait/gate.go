package wait

import (
	"context"
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A Gate is a FIFO queue that running goroutines may overtake for a bounded time.
//
// A handoff to a sleeper leaves the lock idle until that sleeper gets a processor. So a
// release only wakes the head of the queue, which stays there and competes with the
// goroutines that are running already. The literature calls that barging. Once the head
// has waited for Patience, it is called overdue: barging stops and the next release is
// a handoff. That releaser then yields, so that the new holder runs at once on its
// processor.
type Gate struct {
	State cpu.Word
	Guard Guard
	queue List[Claim]
}

const (
	// Patience is how long a waiter may be overtaken. After that it is overdue.
	Patience = time.Millisecond
	// MaxLosses wake-ups in vain make it overdue too, since the clock of a synctest
	// bubble stands still.
	MaxLosses = 4
)

// The bits of Gate.State. The first three describe the head of the queue, and
// change only under the guard.
const (
	// Queued sends a release down its slow path. Wrongly set is harmless.
	Queued = 1 << iota
	// awake lets that release wake nobody: the head will look again before it
	// parks. Wrongly clear is harmless.
	awake
	// Reserved stops barging: the head is overdue.
	Reserved
	// handedOff stops spinning: the new holder may still be waiting for the
	// spinner's own processor. Either error is harmless.
	handedOff
	// firstFree and the bits above it, up to overtake, belong to the owner: see Lock.
	firstFree
	// overtake is the unit of the top bits, which count how often the resource has
	// changed hands since the head was woken. They wrap harmlessly.
	overtake = 1 << (32 - overtakeBits)

	headBits = Queued | awake | Reserved
)

// A Mode says how long a waiter may be overtaken.
type Mode uint8

// The modes.
const (
	Barging Mode = iota // until it is overdue
	Strict              // never: it is overdue from the start
)

// A Claim is what a Gate knows of a waiter.
type Claim struct {
	since     time.Duration // when its patience began to run, and later when it was handed the resource
	burst     burst         // the handoffs that have led up to it, once it is the head
	mode      Mode
	losses    uint8
	overdue   bool
	running   bool // it is the one that holds the guard
	handedOff bool
}

// Claims has the waiters of every Gate, and those that one may adopt.
var Claims Waiters[Claim]

// A Resource is what the goroutines at a Gate compete for.
type Resource interface {
	// Free reports whether Take would succeed now.
	Free() bool
	// Take takes the resource for the head of the queue, unless it is not free.
	Take() bool
	// Barge takes it for anyone else. For Strict waiters it must fail, in the same
	// atomic step, if the gate is Reserved. Otherwise it may be Take.
	Barge() bool
	// Settle runs under the guard whenever the queue may have to move. It calls
	// Gate.Serve, along with whatever else the owner keeps under that guard.
	Settle() Batch
	// Spinner returns the spin that suits the resource.
	Spinner() Spinner
}

// Len returns the length of the queue. It needs the guard.
func (g *Gate) Len() int { return g.queue.Len() }

// Waiting returns the length of the queue. It takes the guard.
func (g *Gate) Waiting() int {
	g.Guard.Lock()
	defer g.Guard.Unlock()
	return g.queue.Len()
}

// Try takes r unless it is held, or reserved for the head of the queue.
func (g *Gate) Try(r Resource) bool {
	if !r.Free() {
		return false
	}
	if g.State.Load()&Reserved == 0 && r.Barge() {
		return true
	}
	// Finish the handoff, since the head may turn out to be cancelled.
	g.Guard.Lock()
	g.Guard.Covers(r)
	b := r.Settle()
	ok := g.State.Load()&Reserved == 0 && r.Take()
	g.Guard.Unlock()
	b.Wake()
	return ok
}

// Open reports whether a spinner has a chance.
func (g *Gate) Open() bool { return g.State.Load()&(Reserved|handedOff) == 0 }

// Acquire takes r after a first attempt has failed: it spins, and then queues.
func (g *Gate) Acquire(ctx context.Context, r Resource, mode Mode) error {
	spin := r.Spinner()
	for g.Open() && spin.Pause() {
		if r.Free() && g.Open() {
			if err := Err(ctx, "wait"); err != nil {
				return err
			}
			if r.Barge() {
				return nil
			}
		}
	}
	w := Claims.New(ctx)
	w.Data.begin(mode, &spin)
	if profiling() {
		if _, isLock := r.(Profiled); isLock {
			w.Profile()
		}
	}
	g.Guard.Lock()
	if g.queue.Push(w); g.queue.First() != w {
		g.Guard.Unlock() // the head has sent releases down their slow path already
	} else if !g.claim(w, r) {
		return w.End()
	}
	return g.Await(w, r)
}

// begin starts the patience of a Claim that is zero.
func (c *Claim) begin(mode Mode, spin *Spinner) {
	if c.mode = mode; mode == Strict {
		c.overdue = true
	} else {
		c.since = spin.Began()
	}
}

// Adopt moves w, who is parked in another queue or about to be, to the back of
// this one, and pins it. It needs the guard, and the caller holds the resource.
func (g *Gate) Adopt(w *Waiter[Claim], mode Mode) {
	if w.in != nil {
		w.in.Remove(w)
	}
	w.Pin()
	w.Data.begin(mode, new(Spinner))
	if g.queue.Push(w); g.queue.First() == w {
		g.publish(bitsOf(w), headBits)
	}
}

// Await parks and competes until w has r or is cancelled, and ends w. It is in
// the queue, or in another under the same guard from which it may be adopted.
func (g *Gate) Await(w *Waiter[Claim], r Resource) error {
	for {
		if !w.Park() {
			w.Withdraw(&g.Guard, r.Settle)
		}
		if w.final {
			break
		}
		g.poll(r)
		g.Guard.Lock()
		if w.Data.losses++; !g.claim(w, r) {
			break
		}
	}
	if c := &w.Data; c.handedOff {
		if g.Running(); c.mode == Barging && !cpu.Exploring {
			historyOf(unsafe.Pointer(g)).handoff.set(c.since, cpu.Now()-c.since)
		}
	}
	return w.End()
}

// poll keeps the woken head awake for a while, until it is worth taking the guard. As long as it is
// awake, releases need not wake anyone. If holders block, a spin would only keep them from a
// processor, so it yields instead.
func (g *Gate) poll(r Resource) {
	ready := func() bool { return r.Free() || g.HandedOff() }
	if ready() { // the usual case, which needs no Spinner
		return
	}
	for spin := r.Spinner(); !ready() && spin.Pause(); {
	}
}

// claim lets w, which is running and holds the guard, take r if its turn has
// come. It gives the guard up, and reports whether w must park.
func (g *Gate) claim(w *Waiter[Claim], r Resource) (park bool) {
	var b Batch
	if w.outcome == undecided {
		w.Data.running, w.notified = true, true // so that it does not wake itself
		b = r.Settle()
		w.Data.running, w.notified = false, false
	}
	park = w.outcome == undecided
	g.Guard.Unlock()
	b.Wake()
	return park
}

// HandOff tells spinners that the resource has gone to a waiter from another queue,
// which is not running yet. That waiter calls Running.
func (g *Gate) HandOff() { g.State.Set(handedOff) }

// HandedOff reports whether the holder may not be running yet.
func (g *Gate) HandedOff() bool { return g.State.Load()&handedOff != 0 }

// Running tells spinners that the holder is running again.
func (g *Gate) Running() { g.State.Clear(handedOff) }
