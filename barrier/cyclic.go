package barrier

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Cyclic makes a fixed number of parties wait for each other, round after round.
// Choose it for work that goes in lockstep and is useless if one party fails.
//
// Arrivals fill a round in order, and later ones join the next. A round passes for
// all its parties or for none. The last to arrive runs the action before anyone
// leaves. Rounds pass in order, and actions never overlap.
//
// Each arrival of a round happens before its action, which happens before each of
// its calls returns.
type Cyclic struct {
	// These are all that a round writes if nobody sleeps, so they come first and
	// share a cache line.
	guard   wait.Guard
	acting  bool       // an action runs, or its leader has been told to run it
	passed  cpu.Uint64 // one more than the last round that passed
	round   uint64     // the open round; no number is used twice
	arrived int        // its parties so far
	first   wait.Watch // the context of its first party, if that can be cancelled

	others   []wait.Watch // those of its other parties that can be cancelled
	parties  int
	action   func() error
	broken   error
	failures *failure
	event    *eventCount // the open round's
	spare    *eventCount
	leaders  wait.List[uint64] // the last arrivals of filled rounds whose actions must wait
}

// NewCyclic returns a barrier for the given number of parties, and panics unless
// that is positive. action may be nil. It may call any method but Await.
func NewCyclic(parties int, action func() error) *Cyclic {
	if parties < 1 {
		panic(noParties)
	}
	c := &Cyclic{parties: parties, action: action, failures: new(failure)}
	c.event = newEventCount(&c.guard)
	return c
}

const noParties = "barrier: a Cyclic needs at least one party"

// Await waits until the caller's round passes, and returns its place in that
// round: 0 for the first to arrive. With an error it returns -1.
//
// The barrier breaks, and stays broken until Reset, if a party's context is done (even
// before the call), or if the action fails or panics. The party that caused the break
// gets its own error or panic. Any other party whose own context is done gets that
// context's error. The rest get an error that matches both [ErrBroken] and the cause.
// Once all the parties of a round have arrived, a cancellation has no effect: the call
// returns that round's outcome.
func (c *Cyclic) Await(ctx context.Context) (arrival int, err error) {
	if c.parties == 0 {
		panic(noParties)
	}
	err = wait.Err(ctx, pkg)
	watch := wait.NewWatch(ctx)

	c.guard.Lock()
	if err != nil {
		c.breakAndUnlock(brokenBy(err))
		return -1, err
	}
	if c.broken != nil {
		err = c.broken
		c.guard.Unlock()
		return -1, ownOr(ctx, err)
	}
	arrival = c.arrived
	c.arrived++
	switch {
	case c.arrived == c.parties:
		return result(arrival, c.lead(ctx, watch))
	case !watch.Cancellable():
	case arrival == 0:
		c.first = watch
	default:
		c.others = append(c.others, watch)
	}

	// The usual waits are here and not in follow, since every frame costs a
	// mispredicted return after a goroutine switch.
	s := seat{c.round, c.event, c.failures}
	switch {
	case fits(c.parties):
		c.guard.Unlock()
		spinUntil(&c.passed, s.round+1)
	case watch.Cancellable():
		c.guard.Unlock()
	default:
		s.event.wait(watch)
	}
	if c.passed.Load() == s.round+1 {
		return arrival, nil
	}
	return result(arrival, c.follow(ctx, s, watch))
}

func result(arrival int, err error) (int, error) {
	if err != nil {
		return -1, err
	}
	return arrival, nil
}

// Reset mends a broken barrier. Those who wait in a round that has not filled get
// [ErrBroken]; rounds that have filled go on.
func (c *Cyclic) Reset() {
	if c.parties == 0 {
		panic(noParties)
	}
	c.guard.Lock()
	c.broken = nil
	c.abandonAndUnlock(ErrBroken)
}

// Broken reports whether the barrier is broken.
func (c *Cyclic) Broken() bool {
	c.guard.Lock()
	defer c.guard.Unlock()
	return c.broken != nil
}

// Parties returns the number of parties in a round.
func (c *Cyclic) Parties() int { return c.parties }

// Waiting returns how many parties have arrived and wait for their round, not
// counting one that runs the action.
func (c *Cyclic) Waiting() int {
	c.guard.Lock()
	defer c.guard.Unlock()
	n := c.arrived + c.leaders.Len()*c.parties
	if c.acting {
		n += c.parties - 1
	}
	return n
}
