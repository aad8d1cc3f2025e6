package barrier

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A round of a Cyclic is open, then filled, then passes or fails.

// A seat is what a party that waits knows of its round.
type seat struct {
	round    uint64
	event    *eventCount
	failures *failure
}

// follow waits until the round of s is decided, and returns its outcome.
func (c *Cyclic) follow(ctx context.Context, s seat, watch wait.Watch) error {
	c.guard.Lock()
	for {
		// Rounds pass in order, so ours has passed if a later one has and it has not failed.
		if f := s.failures.find(s.round); f != nil || c.passed.Load() > s.round {
			c.guard.Unlock()
			return f.errorFor(ctx)
		}
		woken := s.event.wait(watch)
		if c.passed.Load() == s.round+1 {
			return nil
		}
		if woken {
			c.guard.Lock()
			continue
		}
		c.guard.Lock()
		if s.round == c.round {
			_ = c.breakFor(watch) // that error is for the others
			return watch.Err()
		}
		watch = wait.Watch{} // the round has filled: too late to cancel
	}
}

// lead fills the open round and sees it through. It needs the guard, and gives it up.
func (c *Cyclic) lead(ctx context.Context, watch wait.Watch) error {
	// A party whose context is done by now breaks the round, even if it has not
	// noticed yet. That goes for this one too: others may have come since it looked.
	if party, ok := c.cancelledParty(watch); ok {
		return ownOr(ctx, c.breakFor(party))
	}
	round, event := c.close(), c.event
	if c.action == nil {
		c.passed.Store(round + 1)
		event.unlockAndBroadcast()
		return nil
	}
	// The next round may fill while this one waits, so it gets an event of its own.
	c.event, c.spare = c.spare, nil
	if c.event == nil {
		c.event = newEventCount(&c.guard)
	}
	if !c.acting {
		c.acting = true
		c.guard.Unlock()
		return c.act(round, event)
	}
	w := waiters.For(wait.Watch{}) // too late to cancel
	w.Data = round
	c.leaders.Push(w)
	c.guard.Unlock()
	w.Park()
	if err := w.End(); err != nil {
		c.guard.Lock()
		event.unlockAndBroadcast()
		return err
	}
	return c.act(round, event)
}

// cancelledParty needs the guard.
func (c *Cyclic) cancelledParty(last wait.Watch) (wait.Watch, bool) {
	for _, watches := range [...][]wait.Watch{{last, c.first}, c.others} {
		for _, watch := range watches {
			if watch.Cancelled() {
				return watch, true
			}
		}
	}
	return wait.Watch{}, false
}

// close ends the open round, opens the next, and returns the old one's number.
// It needs the guard.
func (c *Cyclic) close() uint64 {
	if len(c.others) > 0 {
		clear(c.others)
		c.others = c.others[:0]
	}
	c.first, c.arrived = wait.Watch{}, 0
	c.round++
	return c.round - 1
}

// act runs the action of a filled round, and decides that round however it ends.
func (c *Cyclic) act(round uint64, event *eventCount) (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		value := recover()
		err = panicked(value)
		c.fail(round, event, err)
		if value != nil {
			panic(value)
		}
	}()
	err = c.action()
	returned = true
	if err != nil {
		c.fail(round, event, err)
	} else {
		c.pass(round, event)
	}
	return err
}

// pass releases a round whose action has succeeded, and starts the next action.
func (c *Cyclic) pass(round uint64, event *eventCount) {
	var b wait.Batch
	c.guard.Lock()
	c.passed.Store(round + 1)
	if next := c.leaders.First(); next != nil {
		next.Grant(&b)
	} else {
		c.acting = false
	}
	c.spare = event
	event.unlockAndBroadcast()
	b.Wake()
}

// fail ends a round whose action has failed, and every round behind it.
func (c *Cyclic) fail(round uint64, event *eventCount, cause error) {
	var b wait.Batch
	err := brokenBy(cause)
	c.guard.Lock()
	c.record(round, err, true)
	for w := c.leaders.First(); w != nil; w = c.leaders.First() {
		c.record(w.Data, err, true)
		w.Refuse(&b, err)
	}
	c.acting = false
	c.breakAndUnlock(err)
	b.Wake()
	c.guard.Lock()
	event.unlockAndBroadcast()
}

// breakFor breaks the barrier because the context of a party is done, and gives up the guard.
func (c *Cyclic) breakFor(party wait.Watch) error {
	err := &brokenError{party: party}
	c.breakAndUnlock(err)
	_ = err.cause() // now, since a bubble's context must not be asked outside it
	return err
}

// breakAndUnlock breaks the barrier, unless it is broken already.
func (c *Cyclic) breakAndUnlock(err error) {
	if c.broken == nil {
		c.broken = err
	}
	c.abandonAndUnlock(err)
}

// abandonAndUnlock fails the open round.
func (c *Cyclic) abandonAndUnlock(err error) {
	if c.arrived > 0 {
		c.record(c.close(), err, false)
	}
	c.event.unlockAndBroadcast()
}

// record needs the guard.
func (c *Cyclic) record(round uint64, err error, filled bool) {
	*c.failures = failure{round, err, filled, new(failure)}
	c.failures = c.failures.next
}
