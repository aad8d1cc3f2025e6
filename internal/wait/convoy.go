package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A FIFO handover gives permits to a goroutine that is not running yet. If the
// sections are short, the releaser is back before that one has run, and queues
// too; from then on every operation costs a goroutine switch. This convoy ends
// only if releasers stay away until the queue has drained.
//
// Staying away means yielding, which on a busy machine can take milliseconds, and
// is useless if holders block. So a Convoy keeps two accounts. Its score says
// whether there is a convoy now. Its debt, the time spent draining less the quiet
// time that this has bought, says whether acting on that pays.
const (
	forgetEvery = 4 * time.Microsecond // the score drops by one this often
	spinPoints  = 12                   // a spin in vain; a handover is worth 1
	jamScore    = 16                   // from here up, releasers stand aside
	maxScore    = 1024

	stall     = 250 * time.Microsecond // a queue that stands this long is not draining
	spinDebt  = 16 * time.Microsecond  // a spin in vain
	maxCredit = 10 * time.Millisecond
	maxDebt   = time.Millisecond // past this,
	restFor   = 1 << 17          // this many handovers pass untouched

	asideYields = 64 // the most that one release yields
)

// A Convoy decides when spinning and yielding help a FIFO queue. It never
// changes the order of the queue.
type Convoy struct {
	resting    cpu.Word // rest > 0, for those without the guard
	refilled   bool     // someone has queued since the last handover
	draining   bool     // releasers are standing aside, so a slow handover counts against that
	rest       int
	score      int
	debt, last time.Duration
}

// Resting reports whether an arrival should queue without spinning.
func (c *Convoy) Resting() bool { return c.resting.Load() != 0 }

// Joined notes that a goroutine has queued after spin. It needs the guard.
func (c *Convoy) Joined(spin Spinner) {
	c.refilled = true
	if spin.wasted() && c.rest == 0 {
		c.debt += spinDebt
		c.add(spinPoints)
	}
}

// Jammed notes a handover, and reports whether the releaser should StandAside.
// It needs the guard.
func (c *Convoy) Jammed() bool {
	if c.rest > 0 {
		if c.rest--; c.rest == 0 {
			c.resting.StoreRelease(0)
		}
		return false
	}
	if !c.refilled && !c.draining {
		return false // a burst of releases is no convoy: nobody is coming back
	}
	c.add(1)
	jammed := c.score >= jamScore && (c.refilled || c.draining)
	c.refilled, c.draining = false, jammed
	return jammed
}

// Drained notes that the queue is empty. It needs the guard.
func (c *Convoy) Drained() { c.draining = false }

func (c *Convoy) add(points int) {
	now := cpu.Now()
	gap := now - c.last
	if c.last == 0 {
		gap = min(gap, forgetEvery) // the time before the first trouble is no credit
	}
	c.last = now
	switch {
	case gap <= 0: // the clock of a bubble
		c.score, c.debt, c.draining = 0, 0, false
	case c.draining:
		c.score, c.debt, c.draining = min(c.score+points, maxScore), c.debt+min(gap, stall), gap < stall
	default:
		c.score = max(0, c.score-int(min(gap/forgetEvery, maxScore))) + points
		c.debt = max(c.debt-gap, -maxCredit)
	}
	if c.debt > maxDebt {
		c.score, c.debt, c.rest, c.draining = 0, 0, restFor, false
		c.last = 0 // the rest is no credit either
		c.resting.StoreRelease(1)
	}
}

// StandAside yields until the queue has drained. It gives up after a slow yield,
// so on a busy machine it costs one turn of the scheduler at most.
func StandAside(queued func() bool) {
	began := cpu.Now()
	for range asideYields {
		if cpu.Yield(); !queued() || cpu.Now()-began >= patience {
			return
		}
	}
}
