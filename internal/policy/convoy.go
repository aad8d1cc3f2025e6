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
type Convoy struct {
	// state is 1 while releasers yield. After yields that did not drain the queue it is
	// negative, and counts the runs up to 0. Releasers use it without the guard.
	state cpu.Hint

	joined bool          // someone has queued since the last handoff
	run    int           // the handoffs of the run that is being timed
	began  time.Duration // that run
}

// Joined notes that a goroutine has queued. It needs the guard.
func (c *Convoy) Joined() { c.joined = true }

// HandedOff notes a handoff to n waiters. It needs the guard.
func (c *Convoy) HandedOff(n int) {
	comingBack := c.joined // a burst of releases is no convoy
	c.joined = false
	if !comingBack || cpu.Coarse() {
		return
	}
	c.run += n
	if c.run < convoyRun {
		return
	}
	took := cpu.Since(c.began)
	switch state := c.state.Load(); {
	case state < 0:
		c.state.Store(state + 1)
	case took > 0 && took < time.Duration(c.run)*quickHandoff: // a bubble's clock stands still
		c.state.Store(1)
	default:
		c.state.Store(0)
	}
	c.run, c.began = 0, c.began+took
}

// YieldWhile follows a release that has met a queue. If that is a convoy, it yields until queued is false.
func (c *Convoy) YieldWhile(queued func() bool) {
	for range cpu.Looks(maxYields) {
		if c.state.Load() <= 0 {
			return
		}
		cpu.YieldLocally()
		if !queued() {
			return
		}
	}
	c.state.Store(-convoyRest)
}
