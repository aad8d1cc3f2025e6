package rwlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// The flags of a barging lock's state word. state.go has the rest of it.
const (
	// draining: a writer is next, and waits only for the readers to leave.
	draining = 1 << iota
	// drainerParked: that writer has stopped spinning, so the last reader must wake it.
	drainerParked
	// queued: a writer is at the gate. Wrongly set is harmless.
	queued
	// readersParked: there are readers whom the next Unlock must wake.
	readersParked
	// readersStarving: the readers have the next turn, so no writer may claim the lock.
	readersStarving

	// claimed keeps everyone else out.
	claimed = draining | writing
	// stopsWriters is what a claim must not find. For what a new reader must not find, see stopsReaders.
	stopsWriters = claimed | readersStarving
)

// barging is the algorithm of RWMutex and Keyed.
//
// A writer first claims the lock, which stops new readers and writers, and then waits
// for the readers inside to drain. Other writers wait at a gate, where they stop nobody.
// An Unlock wakes the parked readers to try again, and never grants them the lock: a reader
// who held it while asleep would stall the next writer, who would stall every running
// reader. Once the readers are starving, no writer may claim the lock until all have entered.
type barging struct {
	edges   edges
	state   cpu.Quiet
	gate    policy.Gate   // its guard is the guard of the rest
	drainer queue         // one at most
	readers queue         // the parked ones
	since   time.Duration // when a reader last began to wait while no other did
}

// Free is part of policy.Resource: the resource is the claim.
func (l *barging) Free() bool { return l.state.Load()&stopsWriters == 0 }

// Take is part of policy.Resource. It takes only the claim, even if the readers have gone: they may
// have left after the last look at the context, and drain looks again.
func (l *barging) Take() bool {
	for s := l.state.Load(); s&stopsWriters == 0; s = l.state.Load() {
		if l.state.CompareAndSwap(s, s+draining) {
			return true
		}
	}
	return false
}

// Sleepers makes l a policy.Profiled.
func (l *barging) Sleepers(s wait.Sleepers) wait.Sleepers {
	return l.drainer.AddTo(l.readers.AddTo(l.gate.AddTo(s)))
}

// afterReaders is the claim as queued writers see it. They let the woken readers go
// first, who would otherwise have woken in vain.
type afterReaders struct{ *barging }

func (l afterReaders) Free() bool { return l.state.Load()&(stopsWriters|waitingReaders) == 0 }

// Settle is part of policy.Resource.
func (l *barging) Settle() wait.Batch {
	b := l.serveDrainer()
	// Publish before looking, so that a release either sees the flag or is seen.
	publish(&l.state, queued, l.gate.Len() > 0)
	l.serveReaders(&b)
	b.Append(l.gate.Serve(afterReaders{l}))
	publish(&l.state, queued, l.gate.Len() > 0)
	return b
}

// reserved reports whether a starving waiter has the next turn, in the state s.
func (l *barging) reserved(s int64) bool {
	return s&readersStarving != 0 || s&queued != 0 && l.gate.State.Load()&policy.Starving != 0
}

// stopsReaders reports whether a new reader must wait, in the state s. Starving readers keep a starving
// writer from its claim, but new readers must not overtake that writer meanwhile.
func (l *barging) stopsReaders(s int64) bool {
	return s&claimed != 0 || s&readersStarving != 0 && l.gate.State.Load()&policy.Starving != 0
}

func (l *barging) waiting() int {
	l.gate.Guard.Lock()
	defer l.gate.Guard.Unlock()
	return l.gate.Len() + waitingIn(l.state.Load()) + l.drainer.Len()
}

// released moves the queues after a release that has left the state at s.
func (l *barging) released(s int64) {
	if s&waitingReaders != 0 && s&readersStarving == 0 {
		l.gate.Guard.Lock()
		l.ageReaders()
		l.gate.Guard.Unlock()
	}
	l.gate.SettleAndYield(l)
}

// overtook follows a release that has left the state at s, with someone queued. Those who have
// been woken may be getting no processor, so now and then it settles, which reads the clock
// for them. It reports whether it did.
func (l *barging) overtook(s int64) (settled bool) {
	race.Disable() // the count must not order one reader before another
	settled = l.gate.CountOvertake()
	race.Enable()
	if settled {
		l.released(s)
	}
	return settled
}
