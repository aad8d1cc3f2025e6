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
// The try has worked once the lock has done without a queue for longer than it had one. It has
// failed if that takes too long, or if the handoffs slow down, as they do when the holders wait
// for a processor behind those who yield. Each failure makes the next try wait four times as long.
//
// If there was just one waiter, the queue is gone at once, and the lock may then be quiet only
// because the yielder holds something else that its users need. The verdict on such a try waits for
// the next handoff, and it also fails if its first yield is slow.
type Convoy struct {
	// These two may be used without the guard.
	deadline   cpu.Quiet // when the try fails unless more handoffs come, or 0 if there is no try
	firstYield cpu.Quiet // how long the try's first yield took; 0 before it, and 1 during it

	joined   bool // someone has queued since the last handoff
	drained  bool // that handoff left the queue empty, and it still is
	failures uint8
	skip     int           // how many handoffs to let pass before the next try
	run      int           // the handoffs so far of the current run
	clock    time.Duration // its last reading
	try      try
}

// A try is one period of yielding.
type try struct {
	alone       bool          // it began with a handoff to the only waiter
	pace        time.Duration // of the handoffs before it
	busy, quiet time.Duration // the time that has passed with a queue, and without one
	earned      time.Duration // the limit on busy, which each handoff raises
	limit       time.Duration // on earned
}

const (
	// The pace is timed over a run of handoffs: runLength, and one more for each waiter, so that a
	// single stall does not decide it.
	runLength, maxRunLength = 16, 256
	// A try may last as long as the convoy takes to go round this many times.
	lapsPerTry = 12
	// Its handoffs may be this many times slower than before.
	maxSlowdown = 2
	// It starts with credit for one lap, and for this many of the slowest handoffs that count as quick.
	headStart = 4
	// A short queue gets credit for up to this many handoffs instead. Its few yielders cannot delay a
	// holder much, and on locked threads it needs several laps to drain.
	shortCredit = 600
	// After a slow first yield the next try waits this many times as long.
	slowYieldCost = 16
	// One release yields this often at most, and for this long.
	maxYields, maxYieldTime = 256, 8 * Patience
)

// Joined notes that a goroutine has queued. It needs the guard.
func (c *Convoy) Joined() {
	if t := &c.try; c.drained && c.Yielding() {
		if gap := c.gap(); gap < runLength*t.pace {
			t.busy += gap
		} else {
			t.quiet += gap
		}
		if t.quiet > t.busy && !t.alone {
			c.succeed()
		} else {
			c.renew()
		}
	}
	c.joined, c.drained = true, false
}

// Yielding reports whether a releaser should call YieldWhile.
func (c *Convoy) Yielding() bool { return c.deadline.Load() != 0 }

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
	switch t, lap := &c.try, queued+n+runLength; {
	case c.Yielding():
		gap := c.gap()
		t.busy += gap
		switch first := time.Duration(c.firstYield.Load()); {
		case t.alone && first > slowRelease:
			c.fail(lap, slowYieldCost*first)
		case t.quiet > t.busy:
			c.succeed()
		case t.busy > t.earned && gap > slowRelease:
			c.fail(lap, pauseFactor*gap)
		case t.busy > t.earned || gap <= 0:
			c.fail(lap, 0)
		default:
			t.earned = min(t.earned+maxSlowdown*time.Duration(n)*t.pace, t.limit)
			c.renew()
		}
	case !joined: // a burst of releases is no convoy, since nobody is coming back
	case c.skip > 0:
		c.skip -= n
	case c.run == 0:
		c.run, c.clock = n, cpu.Now()
	case c.run < min(lap, maxRunLength):
		c.run += n
	default:
		if pace := c.gap() / time.Duration(c.run); pace > 0 && pace < quick {
			c.firstYield.Store(0)
			limit, start := lapsPerTry*lap, headStart*quick
			credit := max(lap, min(limit, shortCredit))
			*t = try{alone: queued == 0, pace: pace, earned: start + time.Duration(credit)*pace, limit: start + time.Duration(limit)*pace}
			c.renew()
		}
		c.run = 0
	}
	return c.Yielding()
}

func (c *Convoy) succeed() {
	c.failures = 0
	c.deadline.Store(0)
}

// fail ends the try. The next waits for at least as many handoffs as would take the time pause.
func (c *Convoy) fail(lap int, pause time.Duration) {
	c.failures = min(c.failures+2, maxDoublings+2)
	c.skip = max(lapsPerTry*min(lap, 1<<16)<<c.failures, int(min(pause/c.try.pace, 1<<28)))
	c.deadline.Store(0)
}

func (c *Convoy) renew() { c.deadline.Store(int64(c.clock+c.try.earned-c.try.busy) | 1) }

// gap returns the time since the clock was last read.
func (c *Convoy) gap() time.Duration {
	before := c.clock
	c.clock = cpu.Now()
	return c.clock - before
}

// YieldWhile yields while there is a queue and the try goes on. The yielders watch its deadline
// themselves, since they may be what keeps the next handoff from coming. The bound in time is for a
// busy machine, where one yield can take milliseconds, and the bound in number is for a clock that
// stands still.
func (c *Convoy) YieldWhile(queued func() bool) {
	began := cpu.Now()
	now := began
	for range cpu.Looks(maxYields) {
		if !cpu.Controlled() && (!c.Yielding() || int64(now) > c.deadline.Load()) || now-began >= maxYieldTime {
			return
		}
		first := !cpu.Controlled() && c.firstYield.Load() == 0 && c.firstYield.CompareAndSwap(0, 1)
		cpu.Yield()
		if now = cpu.Now(); first {
			c.firstYield.Store(max(int64(now-began), 1))
		}
		if !queued() {
			return
		}
	}
}
