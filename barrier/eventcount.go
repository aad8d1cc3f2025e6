package barrier

import "github.com/cerrojo-go/cerrojo/internal/wait"

// An eventCount is where goroutines sleep who are all woken at once, and whose outcome is kept
// elsewhere. A sleeper may be woken early, so it waits in a loop. Every method needs the guard,
// and gives it up.
type eventCount struct {
	guard *wait.Guard
	// Those who cannot be cancelled share cond. A waiter for each would travel between processors twice.
	cond     wait.Cond
	condUsed bool
	watchers wait.List[uint64]
}

func newEventCount(g *wait.Guard) *eventCount {
	return &eventCount{guard: g, cond: wait.Cond{L: unlockOnly{g}}}
}

// wait returns true after the next broadcast, or false as soon as watch is cancelled.
func (e *eventCount) wait(watch wait.Watch) (woken bool) {
	if !watch.Cancellable() {
		e.condUsed = true
		e.cond.Wait()
		return true
	}
	w := waiters.For(watch)
	e.watchers.Push(w)
	e.guard.Unlock()
	if !w.Park() {
		w.Withdraw(e.guard, nil)
	}
	woken = w.Served()
	w.Free()
	return woken
}

// unlockAndBroadcast wakes everyone who has waited before it.
func (e *eventCount) unlockAndBroadcast() {
	var b wait.Batch
	e.watchers.GrantAll(&b)
	condUsed := e.condUsed
	if condUsed { // leave the cache line clean if all have spun
		e.condUsed = false
	}
	e.guard.Unlock()
	if condUsed {
		e.cond.Broadcast()
	}
	b.Wake()
}

// unlockOnly is a guard that a Cond gives up and does not take again.
type unlockOnly struct{ *wait.Guard }

func (unlockOnly) Lock() {}
