package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

const (
	lapHandoffs = 16
	maxYields   = 64
)

// A Convoy decides when yielding helps a FIFO queue.
type Convoy struct {
	joined   bool
	yielding bool
	emptied  bool
	handoffs int
	failures uint8
	last     time.Duration
	pace     time.Duration
	credit   time.Duration
}

// Joined notes that a goroutine has queued.
func (c *Convoy) Joined() { c.joined = true }

// HandedOff notes a handoff that has left queued waiters.
func (c *Convoy) HandedOff(queued int, slow time.Duration) (yield bool) {
	if cpu.Exploring && cpu.Controlled() { // where the clock stands still
		return queued > 0
	}
	joined, emptied := c.joined, c.emptied
	c.joined, c.emptied = false, queued == 0
	if c.yielding {
		gap := c.lap()
		if emptied && gap > 4*c.pace {
			if c.credit += gap; c.credit > 20*time.Millisecond {
				c.credit, c.failures = 20*time.Millisecond, 0
			}
			if gap > 20*time.Millisecond {
				c.yielding = false
			}
		} else if c.credit -= min(gap, 64*c.pace); c.credit < 0 || gap <= 0 {
			c.failures = min(c.failures+1, 8)
			c.yielding, c.handoffs = false, -(queued+lapHandoffs)<<c.failures
		}
		return c.yielding
	}
	if !joined {
		return false
	}
	if c.handoffs++; c.handoffs < 0 || c.handoffs%lapHandoffs != 0 {
		return false
	}
	c.pace = c.lap() / lapHandoffs
	if c.handoffs > 0 && c.pace > 0 && c.pace < slow {
		c.yielding, c.credit = true, 8*time.Duration(queued+lapHandoffs)*c.pace
	}
	c.handoffs = 0
	return c.yielding
}

func (c *Convoy) lap() time.Duration {
	now := cpu.Now()
	lap := now - c.last
	c.last = now
	return lap
}

// YieldWhile yields until the queue has drained. It gives up after a slow yield,
// so on a busy machine it costs one turn of the scheduler at most.
func YieldWhile(queued func() bool) {
	began := cpu.Now()
	for range cpu.Looks(maxYields) {
		if cpu.Yield(); !queued() || cpu.Now()-began >= Patience {
			return
		}
	}
}
