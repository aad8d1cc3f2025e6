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
// Staying away means yielding, which on a busy machine can take milliseconds,
// and is useless if holders block. So a Convoy keeps a score of the trouble that
// a queue has seen lately, and acts only on a score between two bounds.
const (
	forgetEvery = 4 * time.Microsecond   // the score drops by one this often
	stall       = 250 * time.Microsecond // a queue that stands this long is not draining
	spinPoints  = 12                     // a spin in vain; a handover is worth 1
	jamScore    = 16                     // from here up, releasers stand aside
	futileScore = 1024                   // from here up, that is not helping
	restFor     = 1 << 17                // then this many handovers pass untouched
	asideYields = 64                     // the most that one release yields
)

// A Convoy decides when spinning and yielding help a FIFO queue. It never
// changes the order of the queue.
type Convoy struct {
	resting  cpu.Word // rest > 0, for those without the guard
	refilled bool     // someone has queued since the last handover
	draining bool     // releasers are standing aside, so a slow handover counts against that
	rest     int
	score    int
	last     time.Duration
}

// Resting reports whether an arrival should queue without spinning.
func (c *Convoy) Resting() bool { return c.resting.Load() != 0 }

// Joined notes that a goroutine has queued after spin. It needs the guard.
func (c *Convoy) Joined(spin Spinner) {
	c.refilled = true
	if spin.wasted() && c.rest == 0 {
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
	c.last = now
	switch {
	case gap <= 0: // the clock of a bubble
		c.score, c.draining = 0, false
	case c.draining:
		c.score += points + int(min(gap, stall)/forgetEvery)
		c.draining = gap < stall
	default:
		c.score = max(0, c.score-int(min(gap/forgetEvery, futileScore))) + points
	}
	if c.score >= futileScore {
		c.score, c.rest, c.draining = 0, restFor, false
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
