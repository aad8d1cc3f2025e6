package wait

import "sync"

// A NotifyList is a FIFO queue of calls that cannot be cancelled. They sleep on one sync.Cond,
// which wakes them in the order in which they came, so they need no Waiter. The zero value is empty.
type NotifyList struct {
	length int // under the guard
	cond   cond
}

// Len returns the number of sleepers. It needs the guard.
func (n *NotifyList) Len() int { return n.length }

// Wait needs the guard. It joins the queue, calls parking.Unlock, and returns after its wake-up.
// That call must give up the guard and must not panic. parking must be the same every time.
func (n *NotifyList) Wait(parking sync.Locker) {
	if n.length++; n.cond.L == nil { // only once: those who have been woken may still read L
		n.cond.L = parking
	}
	n.cond.Wait()
}

// Take takes up to most sleepers out, and returns how many the caller must Wake. It needs the guard.
func (n *NotifyList) Take(most int) int {
	taken := min(most, n.length)
	n.length -= taken
	return taken
}

// Wake wakes the sleepers that Take has taken. It signals once for each: the caller holds no guard,
// so a Broadcast would also wake those who have joined since.
func (n *NotifyList) Wake(taken int) {
	for range taken {
		n.cond.Signal()
	}
}
