package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// In a deep queue every waiter is overdue by the time that it is the head, so every release
// would be a handoff, for ever. A Gate therefore alternates. It serves a burst of waiters by
// handoff, and then allows barging for a grace that is in proportion to that burst.
//
// A burst costs less than as many single handoffs. Each goes to a waiter that is still parked,
// who then runs at once on the releaser's processor. One that has been woken earlier may be
// anywhere in the scheduler's queues, and the lock is idle until it has come out.
const (
	// A grace is at most this many times what the handoffs have taken.
	graceFactor = 8
	// Each handoff earns this much even if it was quick, since its cost to the releaser is not measured.
	minGrace = 15 * time.Microsecond
	// Graces are cut so that those of the whole queue stay below this, but each handoff still earns
	// twice its own time.
	maxGraces = 6 * Patience
)

// A burst is a run of handoffs. Each head passes it on to the next.
type burst struct {
	began  time.Duration
	served int
}

// passOn sets when next will be overdue, as the head is granted r. It needs the guard.
func (g *Gate) passOn(head, next *Claim, r Resource) {
	arrived := next.since
	next.since = max(arrived, head.since) // a grace that is running goes on
	if !head.overdue || cpu.Exploring && cpu.Controlled() {
		return
	}
	b, now := head.burst, cpu.Now()
	if b.served++; b.served == 1 {
		b.began = now
	}
	// If holders block, a burst would leave no waiter awake and every processor idle.
	if arrived < b.began && now-b.began < Patience && !r.Spinner().history.holdersBlock() {
		next.burst = b
	} else if each := g.graceEach(now, g.queue.Len()-1+b.served-1); each > 0 {
		grace := min(each*time.Duration(b.served), each+graceFactor*(now-b.began), graceFactor*Patience)
		next.since = max(next.since, now+grace-Patience)
	}
}

// graceEach returns the grace that one handoff earns in a queue of that depth. It is 0 if
// the queue is so shallow that it will catch up by itself.
func (g *Gate) graceEach(now time.Duration, depth int) time.Duration {
	start, handoff := historyOf(unsafe.Pointer(g)).handoff.get()
	if age := now - start; age < 0 || age >= maxGraces { // stale, or by another clock
		handoff = 0
	}
	share := max(maxGraces/time.Duration(max(depth, 1)), 2*handoff)
	each := min(max(graceFactor*handoff, minGrace), share, Patience/2)
	if time.Duration(depth)*each <= Patience {
		return 0
	}
	return each
}
