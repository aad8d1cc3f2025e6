package barrier

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A round of a Cyclic is open, then filled, then passes or fails.

// A seat is what a party that waits knows of its round.
type seat struct {
	round    uint64
	bell     *wait.Bell
	failures *failure
}

// follow waits until the round of s is decided, and returns its outcome.
func (c *Cyclic) follow(s seat, watch wait.Watch) error {
	ctx := watch.Context()
	c.guard.Lock()
	for {
		// Rounds pass in order, so ours has passed if a later one has and it has not failed.
		if f := s.failures.find(s.round); f != nil || c.passed.Load() > s.round {
			c.guard.Unlock()
			return f.errorFor(ctx)
		}
		rung := s.bell.SleepWatching(watch)
		if c.passed.Load() == s.round+1 {
			return nil
		}
		if rung {
			c.guard.Lock()
			continue
		}
		err := wait.Err(ctx, pkg)
		if c.guard.Lock(); s.round == c.round {
			c.breakAndUnlock(brokenBy(err))
			return err
		}
		watch = wait.Watch{} // the round has filled: too late to cancel
	}
}

// lead fills the open round and sees it through. It needs the guard, and gives it up.
func (c *Cyclic) lead(watch wait.Watch) error {
	// A party whose context is done by now breaks the round, even if it has not
	// noticed yet. That goes for this one too: others may have come since it looked.
	if dead := c.deadContext(watch); dead != nil {
		err := &brokenError{dead: dead}
		c.breakAndUnlock(err)
		_ = err.cause() // now, since a bubble's context must not be asked outside it
		return ownOr(watch.Context(), err)
	}
	round, bell := c.close(), c.bell
	if c.action == nil {
		c.passed.Store(round + 1)
		bell.RingAndUnlock()
		return nil
	}
	// The next round may fill while this one waits, so it gets a bell of its own.
	if c.bell, c.spare = c.spare, nil; c.bell == nil {
		c.bell = wait.NewBell(&c.guard)
	}
	if !c.acting {
		c.acting = true
		c.guard.Unlock()
		return c.act(round, bell)
	}
	w := wait.Watch{}.Waiter() // too late to cancel
	w.Amount = int64(round)
	c.leaders.Push(w)
	c.guard.Unlock()
	w.SleepOn()
	if err := w.End(); err != nil {
		c.guard.Lock()
		bell.RingAndUnlock()
		return err
	}
	return c.act(round, bell)
}

// deadContext needs the guard.
func (c *Cyclic) deadContext(last wait.Watch) context.Context {
	for _, watches := range [...][]wait.Watch{{last, c.first}, c.others} {
		for _, watch := range watches {
			if watch.Dead() {
				return watch.Context()
			}
		}
	}
	return nil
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
func (c *Cyclic) act(round uint64, bell *wait.Bell) (err error) {
	returned := false
	defer func() {
		if returned {
			return
		}
		value := recover()
		err = panicked(value)
		c.fail(round, bell, err)
		if value != nil {
			panic(value)
		}
	}()
	err = c.action()
	if returned = true; err != nil {
		c.fail(round, bell, err)
	} else {
		c.pass(round, bell)
	}
	return err
}

// pass releases a round whose action has succeeded, and starts the next action.
func (c *Cyclic) pass(round uint64, bell *wait.Bell) {
	var b wait.Batch
	c.guard.Lock()
	c.passed.Store(round + 1)
	if next := c.leaders.First(); next != nil {
		b.Grant(next)
	} else {
		c.acting = false
	}
	c.spare = bell
	bell.RingAndUnlock()
	b.Wake()
}

// fail ends a round whose action has failed, and every round behind it.
func (c *Cyclic) fail(round uint64, bell *wait.Bell, cause error) {
	var b wait.Batch
	err := brokenBy(cause)
	c.guard.Lock()
	c.record(round, err, true)
	for w := c.leaders.First(); w != nil; w = c.leaders.First() {
		c.record(uint64(w.Amount), err, true)
		b.Refuse(w, err)
	}
	c.acting = false
	c.breakAndUnlock(err)
	b.Wake()
	c.guard.Lock()
	bell.RingAndUnlock()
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
	c.bell.RingAndUnlock()
}

// record needs the guard.
func (c *Cyclic) record(round uint64, err error, filled bool) {
	*c.failures = failure{round, err, filled, new(failure)}
	c.failures = c.failures.next
}
