package wait

// A Bell is where goroutines sleep who are all woken at once, and whose fate is
// kept elsewhere. It has no record for each of them, which would have to travel
// between processors twice. A sleeper may be woken early, so it sleeps in a loop.
type Bell struct {
	cond    cond
	ch      chan struct{} // for those who also watch a context; one for each ring
	crowded bool          // someone sleeps on cond
}

// NewBell returns a bell that belongs to g.
func NewBell(g *Guard) *Bell { return &Bell{cond: cond{L: (*leaver)(g)}} }

// Sleep gives up the guard, and returns after the next ring.
func (b *Bell) Sleep() {
	b.crowded = true
	b.cond.Wait()
}

// SleepWatching is Sleep, but returns false as soon as watch is dead.
func (b *Bell) SleepWatching(watch Watch) bool {
	if watch.done == nil {
		b.Sleep()
		return true
	}
	if b.ch == nil {
		b.ch = make(chan struct{})
	}
	ch := b.ch
	b.cond.L.Unlock()
	ch, done := whenReady(ch, watch.done)
	select {
	case <-ch:
		return true
	case <-done:
		return false
	}
}

// RingAndUnlock gives up the guard, and wakes everyone who slept before that.
func (b *Bell) RingAndUnlock() {
	ch, crowded := b.ch, b.crowded
	if ch != nil || crowded { // leave the cache line clean if all have polled
		b.ch, b.crowded = nil, false
	}
	b.cond.L.Unlock()
	if crowded {
		b.cond.Broadcast()
	}
	if ch != nil {
		beforeWake()
		close(ch)
	}
}

// leaver is a Guard that sync.Cond gives up and does not take again.
type leaver Guard

func (*leaver) Lock()     {}
func (l *leaver) Unlock() { (*Guard)(l).Unlock() }
