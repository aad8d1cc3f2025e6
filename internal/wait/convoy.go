package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A Convoy breaks up lock convoys in a FIFO queue. It never changes the order of the queue.
//
// A FIFO handoff gives the lock to a goroutine that is not running yet. If sections are
// short, the releaser is back before that one has run, and queues too. From then on every
// operation costs a goroutine switch. This ends only if releasers stay away until the
// queue has drained, so after a run of quick handoffs they try yielding.
//
// The try has worked once the lock has done without a queue for longer than it had one. If
// holders block, that never comes, and each try waits four times as long as the last.
type Convoy struct {
	yielding cpu.Word // 1 during a try. It is all that may be read without the guard
	joined   bool     // someone has queued since the last handoff
	drained  bool     // that handoff left the queue empty, and it still is
	failures uint8
	skip     int           // how many handoffs to let pass before the next try
	run      int           // the handoffs so far of the current run
	clock    time.Duration // its last reading
	try      try
}

// A try is one period of yielding.
type try struct {
	long        time.Duration // a gap between handoffs is long from here up
	busy, quiet time.Duration // the time that has passed with a queue, and without one
	limit       time.Duration // on busy
	stalled     bool          // the last gap was long, though there was a queue
}

const (
	// runLength handoffs make a run.
	runLength = 16
	// A try may last as long as the convoy takes to go round this many times.
	lapsPerTry = 12
	// One release yields this often at most, and for this long.
	maxYields, maxYieldTime = 256, 8 * Patience
)

// Joined notes that a goroutine has queued. It needs the guard.
func (c *Convoy) Joined() {
	if c.drained && c.Yielding() {
		if gap := c.gap(); gap < c.try.long {
			c.try.busy += gap
		} else if c.try.quiet += gap; c.try.quiet > c.try.busy {
			c.failures = 0
			c.yielding.StoreRelease(0)
		}
	}
	c.joined, c.drained = true, false
}

// Yielding reports whether a releaser should call YieldWhile.
func (c *Convoy) Yielding() bool { return c.yielding.Load() != 0 }

// HandedOff notes a handoff that has left queued waiters behind, and returns Yielding. Handoffs
// are quick if they are less than quick apart. It needs the guard.
func (c *Convoy) HandedOff(queued int, quick time.Duration) (yield bool) {
	return c.Admitted(1, queued, quick)
}

// Admitted is HandedOff for n waiters at once.
func (c *Convoy) Admitted(n, queued int, quick time.Duration) (yield bool) {
	if cpu.Exploring && cpu.Controlled() { // where the clock stands still
		return queued > 0
	}
	joined := c.joined
	c.joined, c.drained = false, queued == 0
	switch lap := queued + n + runLength; {
	case c.Yielding():
		if c.try.fails(c.gap()) {
			c.failures = min(c.failures+2, maxDoublings+2)
			c.skip = lapsPerTry * min(lap, 1<<16) << c.failures
			c.yielding.StoreRelease(0)
		}
	case !joined: // a burst of releases is no convoy, since nobody is coming back
	case c.skip > 0:
		c.skip -= n
	case c.run == 0:
		c.run, c.clock = n, cpu.Now()
	case c.run < runLength:
		c.run += n
	default:
		if pace := c.gap() / time.Duration(c.run); pace > 0 && pace < quick {
			c.try = try{long: runLength * pace, limit: lapsPerTry * time.Duration(lap) * pace}
			c.yielding.StoreRelease(1)
		}
		c.run = 0
	}
	return c.Yielding()
}

// fails notes a handoff that came gap after the last. Two long gaps in a row mean that the
// holders are waiting for a processor behind those who yield.
func (t *try) fails(gap time.Duration) bool {
	stalled := t.stalled
	t.busy, t.stalled = t.busy+gap, gap > t.long
	return t.busy > t.limit || stalled && t.stalled || gap <= 0
}

// gap returns the time since the clock was last read.
func (c *Convoy) gap() time.Duration {
	before := c.clock
	c.clock = cpu.Now()
	return c.clock - before
}

// YieldWhile yields while there is a queue. The bound in time is for a busy machine, where
// one yield can take milliseconds, and the bound in number is for a clock that stands still.
func YieldWhile(queued func() bool) {
	began := cpu.Now()
	for range cpu.Looks(maxYields) {
		if cpu.Yield(); !queued() || cpu.Now()-began >= maxYieldTime {
			return
		}
	}
}
