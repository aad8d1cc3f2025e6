package policy

import "github.com/cerrojo-go/cerrojo/internal/wait"

// Try takes r unless it is held, or reserved for the head of the queue.
func (g *Gate) Try(r Resource) bool {
	if !r.Free() {
		return false
	}
	if g.State.Load()&Starving == 0 && r.Take() {
		return true
	}
	// Finish the handoff, since the head may turn out to be cancelled.
	g.Guard.Lock()
	g.Guard.Protects(r)
	b := r.Settle()
	ok := g.State.Load()&Starving == 0 && r.Take()
	g.Guard.Unlock()
	b.Wake()
	return ok
}

// Adopt moves w, who is parked in another queue or about to be, to the back of
// this one, and pins it. It needs the guard, and the caller holds the resource.
func (g *Gate) Adopt(w *Waiter, mode Mode) {
	w.Unqueue()
	w.Pin()
	w.Data = newEntry(mode)
	g.queue.Push(w)
	if g.queue.First() == w {
		g.publish(bitsOf(w), headBits)
	}
}

// GrantHead hands r to the head although that is not starving, and reports whether it did. The caller
// has seen that r is free, holds the guard, and calls Serve next.
func (g *Gate) GrantHead(r Resource, b *wait.Batch) bool {
	w := g.queue.Live()
	if w == nil || !r.Take() {
		return false
	}
	g.grant(w, b)
	return true
}
