package policy

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A Convoy breaks up lock convoys in a FIFO queue. It never changes the order of the queue.
//
// A FIFO handoff gives the lock to a goroutine that is not running yet. If sections are
// short, the releaser is back before that one has run, and queues too. From then on every
// operation costs a goroutine switch. This ends only if releasers stay away until the
// queue has drained, so after a run of quick handoffs they yield.
//
// A local yield does nothing for a holder that has blocked or is in the global queue. So yields
// are paid for from a budget, which handoffs fill. If it runs out, they are not working.
type Convoy struct {
	// Above 0 this is the budget. Below 0 it counts the runs that must pass before the yields
	// are tried again. Releasers use it without the guard.
	budget cpu.Hint

	joined bool          // someone has queued since the last handoff
	run    int           // the handoffs of the run that is being timed
	began  time.Duration // that run
}

// Joined notes that a goroutine has queued. It needs the guard.
func (c *Convoy) Joined() { c.joined = true }

// HandedOff notes a handoff to n waiters, and how many are still queued. It needs the guard.
func (c *Convoy) HandedOff(n, stillQueued int) {
	budget := c.budget.Load()
	if stillQueued > longestConvoy {
		if budget > 0 { // stop the yields, but do not cut short a rest
			c.budget.Store(0)
		}
		return
	}
	if budget > 0 {
		c.budget.Store(min(budget+int64(n)*yieldsPerHandoff, maxYields))
	}
	if c.joined && !cpu.Coarse() { // a burst of releases is no convoy, since nobody is coming back
		c.run += n
	}
	c.joined = false
	if c.run < convoyRun {
		return
	}
	took := cpu.Since(c.began)
	switch {
	case budget < 0:
		c.budget.Store(budget + 1)
	case took <= 0 || took > time.Duration(c.run)*quickHandoff: // a bubble's clock stands still
		c.budget.Store(0)
	case budget == 0:
		c.budget.Store(maxYields)
	}
	c.run, c.began = 0, c.began+took
}

// YieldWhile follows a release that has met a queue. If that is a convoy, it yields until queued is false.
func (c *Convoy) YieldWhile(queued func() bool) {
	if c.budget.Load() <= 0 {
		return
	}
	began := cpu.Now()
	for range cpu.Looks(maxYields) {
		budget := c.budget.Load()
		if budget == 1 {
			c.budget.Store(-maxYields / yieldsPerHandoff) // so that vain yields stay below one for each handoff
		}
		if budget <= 1 {
			return
		}
		c.budget.Store(budget - 1)
		cpu.YieldLocally()
		if !queued() || cpu.Since(began) > StarvationThreshold { // a yield can take a time slice
			return
		}
	}
}
