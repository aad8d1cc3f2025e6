package wait

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// This is the releaser's side of a Gate: whom to wake, and when to hand off.

// Released follows a release of r that did not go through State.
func (g *Gate) Released(r Resource) {
	if g.State.Load()&Queued != 0 {
		g.released(g.State.Add(overtake), r)
	}
}

// released follows a release of r that has been counted, and has left State at s.
func (g *Gate) released(s uint32, r Resource) {
	if timeToLook(s) || needsRelease(s) {
		g.SettleAndYield(r)
	}
}

// Overtaken counts a release, and reports whether it is time to read the clock for those
// who have been woken.
func (g *Gate) Overtaken() bool { return timeToLook(g.State.Add(overtake)) }

// HeadParked reports whether there is a head that only a release can serve.
func (g *Gate) HeadParked() bool { return needsRelease(g.State.Load()) }

// A woken head may be getting no processor, so releases read the clock for it: the 2nd, the
// 4th, the 8th and then every 16th.
func timeToLook(s uint32) bool {
	n := s / overtake
	return n%16 == 0 || n > 1 && n&(n-1) == 0
}

func needsRelease(s uint32) bool { return s&Queued != 0 && s&(awake|Reserved) != awake }

// Settle takes the guard and moves the queue.
func (g *Gate) Settle(r Resource) {
	g.Guard.Lock()
	g.Guard.Covers(r)
	b := r.Settle()
	g.Guard.Unlock()
	b.Wake()
}

// SettleAndYield is Settle for a caller who has just released r.
func (g *Gate) SettleAndYield(r Resource) {
	g.Guard.Lock()
	g.Guard.Covers(r)
	g.Age()
	b := r.Settle()
	g.Guard.Unlock()
	if b.Wake(); b.yield {
		cpu.YieldLocally()
	}
}

// Age reads the clock for the head. Whatever frees the resource must lead here, since that is
// when the head can be overtaken. It needs the guard.
func (g *Gate) Age() {
	if w := g.queue.Live(); w != nil {
		w.Data.age()
	}
}

// age makes c overdue if it is time.
func (c *Claim) age() { c.overdue = c.overdue || cpu.Passed(c.since, Patience) }

// Serve moves the queue as far as r allows. It needs the guard.
func (g *Gate) Serve(r Resource) (b Batch) {
	for w := g.queue.First(); w != nil; w = g.queue.First() {
		c := &w.Data
		c.overdue = c.overdue || c.losses >= MaxLosses
		// Publish, then look. A release frees r and then reads State, so at
		// least one of us sees the other.
		g.publish(bitsOf(w), headBits)
		switch {
		case !r.Free():
			return b
		case w.Cancelled():
			w.Drop()
		case c.running || c.overdue:
			if !r.Take() {
				return b // overtaken; that holder's release comes here again
			}
			g.grant(w, r, &b)
		case w.notified:
			return b
		default:
			b.add(&w.sleeper)
			g.publish(bitsOf(w), headBits|(1<<32-overtake))
			return b
		}
	}
	g.publish(0, headBits)
	return b
}

// GrantHead hands r to the head although that is not overdue, and reports whether it did. The caller
// has seen that r is free, holds the guard, and calls Serve next.
func (g *Gate) GrantHead(r Resource, b *Batch) bool {
	w := g.queue.Live()
	if w == nil || !r.Take() {
		return false
	}
	g.grant(w, r, b)
	return true
}

// grant ends the wait of the head, for which the resource has been taken.
func (g *Gate) grant(w *Waiter[Claim], r Resource, b *Batch) {
	c := &w.Data
	if next := g.queue.After(w); next != nil && !next.Data.overdue {
		if g.passOn(c, &next.Data, r); c.overdue {
			next.Data.age() // so that nobody barges between two handoffs in a row
		}
	}
	if c.handedOff = !c.running; c.handedOff {
		g.HandOff()
		if c.mode == Barging {
			b.yield, c.since = b.yield || c.overdue && (c.losses > 0 || g.queue.Len() > 1), cpu.Now()
		}
	}
	w.Grant(b)
}

// publish replaces the bits of State that are in mask. Only the holder of the guard
// changes the head's bits, so one add does it. A compare-and-swap could lose to a
// barging goroutine for ever.
func (g *Gate) publish(bits, mask uint32) {
	if old := g.State.Load() & mask; old != bits {
		g.State.Add(bits - old)
	}
}

// bitsOf describes w as the head of the queue.
func bitsOf(w *Waiter[Claim]) uint32 {
	bits := uint32(Queued)
	if w.notified && !w.Data.running {
		bits |= awake
	}
	if w.Data.overdue {
		bits |= Reserved
	}
	return bits
}
