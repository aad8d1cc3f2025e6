package rwlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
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
	// readersOverdue: the readers have the next turn, so no writer may claim the lock.
	readersOverdue

	// claimed keeps everyone else out.
	claimed = draining | writing
	// stopsWriters is what a claim must not find. For what a new reader must not find, see stopsReaders.
	stopsWriters = claimed | readersOverdue
)

// barging is the algorithm of RWMutex and Keyed.
//
// A writer first claims the lock, which stops new readers and writers, and then waits
// for the readers inside to drain. Other writers wait at a gate, where they stop nobody.
// An Unlock wakes the parked readers to try again, and never grants them the lock: a reader
// who held it while asleep would stall the next writer, who would stall every running
// reader. Once the readers are overdue, no writer may claim the lock until all have entered.
type barging struct {
	edges   edges
	state   cpu.Quiet
	gate    wait.Gate // its guard is the guard of the rest
	drainer queue     // one at most
	readers queue     // the parked ones
	// The readers' patience runs from when none was waiting.
	since time.Duration
}

// Free is part of wait.Resource: the resource is the claim.
func (l *barging) Free() bool { return l.state.Load()&stopsWriters == 0 }

// Take is part of wait.Resource. It takes only the claim, even if the readers have gone: they may
// have left after the last look at the context, and drain looks again.
func (l *barging) Take() bool {
	for s := l.state.Load(); s&stopsWriters == 0; s = l.state.Load() {
		if l.state.CompareAndSwap(s, s+draining) {
			return true
		}
	}
	return false
}

// claim is Take if the state is still s, but with no readers it takes the lock too.
func (l *barging) claim(s int64) bool {
	if writable(s) {
		return l.state.CompareAndSwap(s, s+writing)
	}
	return l.state.CompareAndSwap(s, s+draining)
}

// Barge is part of wait.Resource.
func (l *barging) Barge() bool { return l.Take() }

// Spinner is part of wait.Resource.
func (l *barging) Spinner() wait.Spinner { return wait.Spin(l, wait.Eager) }

// AddSleepers makes l a wait.Profiled.
func (l *barging) AddSleepers(s *wait.Sleepers) {
	l.gate.AddTo(s)
	l.readers.AddTo(s)
	l.drainer.AddTo(s)
}

// afterReaders is the claim as queued writers see it. They let the woken readers go
// first, who would otherwise have woken in vain.
type afterReaders struct{ *barging }

func (l afterReaders) Free() bool { return l.state.Load()&(stopsWriters|waitingReaders) == 0 }

// Settle is part of wait.Resource.
func (l *barging) Settle() wait.Batch {
	b := l.serveDrainer()
	// Publish before looking, so that a release either sees the flag or is seen.
	l.publishQueued()
	l.serveReaders(&b)
	b.Append(l.gate.Serve(afterReaders{l}))
	l.publishQueued()
	return b
}

func (l *barging) publishQueued() { l.publish(queued, l.gate.Len() > 0) }

// publish sets or clears flags that change only under the guard. An add does it, since
// a compare-and-swap could lose to a stream of readers for ever.
func (l *barging) publish(flags int64, set bool) {
	change := -(l.state.Load() & flags)
	if set {
		change += flags
	}
	if change != 0 {
		l.state.Add(change)
	}
}

// reserved reports whether an overdue waiter has the next turn, in the state s.
func (l *barging) reserved(s int64) bool {
	return s&readersOverdue != 0 || s&queued != 0 && l.gate.State.Load()&wait.Reserved != 0
}

// stopsReaders reports whether a new reader must wait, in the state s. Overdue readers keep an overdue
// writer from its claim, but new readers must not overtake that writer meanwhile.
func (l *barging) stopsReaders(s int64) bool {
	return s&claimed != 0 || s&readersOverdue != 0 && l.gate.State.Load()&wait.Reserved != 0
}

func (l *barging) waiting() int {
	l.gate.Guard.Lock()
	defer l.gate.Guard.Unlock()
	return l.gate.Len() + waitingIn(l.state.Load()) + l.drainer.Len()
}

// released moves the queues after a release that has left the state at s.
func (l *barging) released(s int64) {
	if s&waitingReaders != 0 && s&readersOverdue == 0 {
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
	settled = l.gate.Overtaken()
	race.Enable()
	if settled {
		l.released(s)
	}
	return settled
}
