package policy

import "time"

// The numbers of the waiting policy. gate.go has the rules, and package cpu the hardware's times.

// Rule 1: the spin.
const (
	// minSpin is the spin at a score of 0 or less. It outlasts most sections that do not block.
	minSpin = 3 * time.Microsecond
	// Each point of the score doubles the spin, up to 24 µs. That is about what parking costs: the
	// releaser pays for a system call, and the sleeper's processor for a wake-up.
	maxScore = 3
	// The score goes this low so that one lucky spin does not lift it to 0.
	minScore = -6
	// The gap between two looks doubles from firstGap to maxGap.
	firstGap = 50 * time.Nanosecond
	maxGap   = time.Microsecond
	// The table has 1<<scoreBits scores, so that two busy locks seldom share one.
	scoreBits = 10
)

// Rule 3: barging.
const (
	// StarvationThreshold is how long a waiter may be overtaken. It is that of sync.Mutex.
	StarvationThreshold = time.Millisecond
	// MaxLosses wake-ups in vain end the barging too, since the clock of a synctest bubble stands still.
	MaxLosses = 4
	// One release in lookEvery reads the clock for a woken head. A reading costs as much as several releases.
	lookEvery = 16
)

// Rule 5: deep queues.
const (
	// A hold that is shorter than shortHold, or than a handoff, has not blocked.
	shortHold = 1500 * time.Nanosecond
	// A spell of barging lasts spellFactor times as long as its handoff, so handoffs take little of the lock's time.
	spellFactor = 8
	// minSpell covers the costs of a quick handoff that its waiter cannot measure, such as cold caches.
	// With it, a queue of more than 25 is deep.
	minSpell = 40 * time.Microsecond
	// maxSpell keeps one stalled handoff from delaying the whole queue. The comment of mutex.Mutex promises it.
	maxSpell = 500 * time.Microsecond
)

// Rule 6: convoys.
const (
	// The pace of a queue is timed over convoyRun handoffs, so that a single stall does not decide it.
	convoyRun = 16
	// A queue whose handoffs are further apart than quickHandoff moves at its holders' pace.
	quickHandoff = 100 * time.Microsecond
	// Yields that work drain the queue at a few for each handoff. Those that do not take sixty or more.
	yieldsPerHandoff = 8
	// The budget holds maxYields, and one release yields that often at most.
	maxYields = 512
	// Yields seldom drain a queue that is longer than this, and make each handoff three times as slow.
	longestConvoy = 1024
)

// chargeGap, for each waiter, must pass between two charges of one queue in the mutex profile. That keeps
// them to a few percent of the time. The release that comes next is more likely to end a long hold,
// in proportion, so the profile is right on average.
const chargeGap = 20 * time.Microsecond

// Backoff.
const (
	// A poller first spins for firstPoll, and then twice as long each time, until cpu.Stall.
	firstPoll = 16 * time.Nanosecond
	// It then yields, and looks at the clock after every yieldsPerLook.
	yieldsPerLook = 32
	// After twice maxSleep of that it sleeps, from minSleep up. If the yields did not outlast a sleep, the waiters
	// of a FIFO lock would fall asleep while waiting for one who sleeps, and never all be awake again.
	minSleep = 16 * time.Microsecond
	maxSleep = time.Millisecond
)
