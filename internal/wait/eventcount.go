package wait

// An EventCount is where goroutines sleep who are all woken at once, and whose
// outcome is kept elsewhere. It has no record for each of them, which would have to
// travel between processors twice. A sleeper may be woken early, so it waits in a loop.
type EventCount struct {
	cond     cond
	ch       chan struct{} // for those who also watch a context; one for each broadcast
	condUsed bool          // someone sleeps on cond
}

// NewEventCount returns an EventCount that belongs to g.
func NewEventCount(g *Guard) *EventCount { return &EventCount{cond: cond{L: (*unlockOnly)(g)}} }

// Wait gives up the guard, and returns after the next broadcast.
func (e *EventCount) Wait() {
	e.condUsed = true
	e.cond.Wait()
}

// WaitWatching is Wait, but returns false as soon as watch is cancelled.
func (e *EventCount) WaitWatching(watch Watch) bool {
	if watch.done == nil {
		e.Wait()
		return true
	}
	if e.ch == nil {
		e.ch = make(chan struct{})
	}
	ch := e.ch
	e.cond.L.Unlock()
	ch, done := whenReady(ch, watch.done)
	select {
	case <-ch:
		return true
	case <-done:
		return false
	}
}

// UnlockAndBroadcast gives up the guard, and wakes everyone who waited before that.
func (e *EventCount) UnlockAndBroadcast() {
	ch, condUsed := e.ch, e.condUsed
	if ch != nil || condUsed { // leave the cache line clean if all have spun
		e.ch, e.condUsed = nil, false
	}
	e.cond.L.Unlock()
	if condUsed {
		e.cond.Broadcast()
	}
	if ch != nil {
		beforeWake()
		close(ch)
		afterWake()
	}
}

// unlockOnly is a Guard that sync.Cond gives up and does not take again.
type unlockOnly Guard

func (*unlockOnly) Lock()     {}
func (u *unlockOnly) Unlock() { (*Guard)(u).Unlock() }
