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
// queue has drained, so after a run of quick handoffs they yield.
//
// A token bucket limits the yields: each handoff earns a few, and each yield spends one. If the bucket
// runs dry, the yields are not draining the queue. They then pause, for twice as long each time in a row.
type Convoy struct {
	// Releasers use these three without the guard.
	tokens cpu.Quiet // nobody yields unless it is positive
	alone  cpu.Quiet // 1 if there has been only one waiter at a time since the bucket was filled
	pause  period

	joined bool          // someone has queued since the last handoff
	run    int           // the handoffs of the run that is being timed
	clock  time.Duration // when the last run ended, or the last handoff earned tokens
}

// A ConvoyRule is what differs between kinds of lock.
type ConvoyRule struct {
	Quick  time.Duration // handoffs closer than this cost more than the work between them
	First  int64         // the tokens with which the yields start
	Yields int64         // the tokens that a handoff earns
}

const (
	// The pace is timed over a run of handoffs, so that a single stall does not decide it.
	runLength = 16
	// The bucket holds this many first fillings.
	bucketSize = 16
	// It leaks a token in this time, so the yields end when the handoffs have become slow.
	tokenLife = 50 * time.Microsecond
	// One release yields this often at most, and for this long.
	maxYields, maxYieldTime = 256, 8 * Patience
	// The pause after the bucket has run dry.
	minConvoyPause, maxConvoyPause = 100 * time.Microsecond, 20 * Patience
	// The pause after a slow yield to a lone waiter is this many times as long as the yield.
	slowYieldCost = 16
)

// Joined notes that a goroutine has queued. It needs the guard.
func (c *Convoy) Joined() { c.joined = true }

// Yielding reports whether a releaser should call YieldWhile.
func (c *Convoy) Yielding() bool { return c.tokens.Load() > 0 }

// HandedOff notes a handoff to n waiters that has left queued others behind, and returns Yielding.
// It needs the guard.
func (c *Convoy) HandedOff(n, queued int, rule ConvoyRule) (yield bool) {
	if cpu.Exploring && cpu.Controlled() { // where the clock stands still
		return queued > 0
	}
	if c.Yielding() {
		c.earn(n, queued, rule)
	} else if c.joined { // a burst of releases is no convoy, since nobody is coming back
		c.timeRun(n, queued, rule)
	}
	c.joined = false
	return c.Yielding()
}

// timeRun fills the bucket at the end of a quick run. A long queue needs more yields to drain.
func (c *Convoy) timeRun(n, queued int, rule ConvoyRule) {
	if c.run += n; c.run < runLength {
		return
	}
	if took := c.lap(); took > 0 && took < time.Duration(c.run)*rule.Quick && !c.pause.covers(c.clock) {
		c.alone.Store(0)
		if n+queued == 1 {
			c.alone.Store(1)
		}
		c.tokens.Store(rule.First + rule.Yields*int64(n+queued)/4)
	}
	c.run = 0
}

func (c *Convoy) earn(n, queued int, rule ConvoyRule) {
	gap := c.lap()
	if gap < 0 || gap > maxConvoyPause { // that convoy is over
		c.tokens.Store(0)
		return
	}
	if n+queued > 1 && c.alone.Load() != 0 {
		c.alone.Store(0)
	}
	c.tokens.Add(min(rule.Yields*int64(n)-int64(gap/tokenLife), rule.First*bucketSize-c.tokens.Load()))
}

// lap returns the time since the clock was last read.
func (c *Convoy) lap() time.Duration {
	before := c.clock
	c.clock = cpu.Now()
	return c.clock - before
}

// GiveUp empties the bucket. It is for a lock that can see that the yields are in vain.
func (c *Convoy) GiveUp() { c.stop(cpu.Now(), 0) }

// stop empties the bucket, and keeps it empty for at least the time least.
func (c *Convoy) stop(now, least time.Duration) {
	c.tokens.Store(0)
	if c.pause.covers(now) {
		return
	}
	if start, last := c.pause.get(); now-start > 2*last+Patience { // the yields have worked for a while since then
		c.pause.clear()
	}
	c.pause.double(now, max(least, minConvoyPause), maxConvoyPause)
}

// spend takes a token if there is one to spare.
func (c *Convoy) spend(now time.Duration) bool {
	if cpu.Exploring && cpu.Controlled() {
		return true
	}
	left := c.tokens.Add(-1)
	if left == 0 {
		c.stop(now, 0)
	}
	return left > 0
}

// YieldWhile yields while there is a queue and the tokens last. The bound in time is for a busy machine,
// where one yield can take milliseconds, and the bound in number is for a clock that stands still.
func (c *Convoy) YieldWhile(queued func() bool) {
	began := cpu.Now()
	now := began
	for range cpu.Looks(maxYields) {
		if !c.spend(now) {
			return
		}
		cpu.YieldLocally()
		now = cpu.Now()
		// A lone waiter needs no time to get going. So other work has the processors, and the
		// yielder may be holding something that the lock's users need.
		if took := now - began; took > 5*Patience && c.alone.Load() != 0 {
			c.stop(now, slowYieldCost*took)
			return
		}
		if !queued() || now-began > maxYieldTime {
			return
		}
	}
}
