package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Spinning can fail to pay in two ways, and a history watches for both.
//
// The spin may run out. The holder is then blocked, or is waiting for the spinner's
// own processor. So a lock starts with a short spin. Each success doubles it and each failure
// halves it. If the shortest keeps failing, the next callers park at once for a while.
//
// Or the spin succeeds, and yet the lock gets less done: with very short sections,
// passing cache lines between cores costs more than the work. So now and then a spinner
// keeps away and counts how often the lock is taken without it. If that beats the rate
// with it, the next spinners back off before they look.
const (
	// The first spin is spinLimit halved this many times.
	maxScore = 3
	// Each period without spins, or with a back-off, is twice the last, this many times at most. So a
	// mistake lasts a few milliseconds, and finding out whether it is one takes a few percent of the time.
	maxDoublings = 6
	// sampleTime is how long the rate with spinners is measured.
	sampleTime = 200 * time.Microsecond
	// To keep away after every sample would cost 6% of a processor for each lock, and a program may have
	// many. So a spinner keeps away only from a lock that was taken hotRounds times in the sample.
	hotRounds = 64
	// If the lock then does no better without the spinner, nobody keeps away for this many samples.
	restSamples = 7
	// backOffTime is how long a spinner keeps away.
	backOffTime = spinLimit / 2
	// minRounds must pass in that time. Slower sections dwarf the cost of a cache line.
	minRounds = 16
)

// A Meter counts the times that a lock has been taken.
type Meter interface {
	// Rounds returns the count. It may start again from a low number at any time.
	Rounds() uint32
}

// A history is what spinners have learnt about a lock. It steers speed alone, so its
// fields may race. It is written rarely, and is not in the lock, whose cache line is busy.
// Its sixteen words fill a cache line.
type history struct {
	skip  period    // callers park at once
	score cpu.Quiet // successes less failures, from -maxDoublings to maxScore

	backOff      period    // spinners keep away before they look
	backOffs     cpu.Quiet // how many samples in a row have led to that; if negative, how many to skip
	sampleStart  cpu.Quiet
	sampleRounds cpu.Quiet // the Meter then, or 0 if it was not read

	yielder cpu.Quiet // 1 while a waiter that has not queued yields
	yields  vainYields

	// Two more hints, for which a lock has no room.
	handoff period // from the last handoff until its waiter ran: see Gate.graceEach
	charged period // see Charge
}

// histories is a hash table by address. Two busy locks that collide share a history.
var histories [1 << historyBits]history

const historyBits = 8

func historyOf(lock unsafe.Pointer) *history {
	const golden = 0x9E3779B97F4A7C15 // Fibonacci hashing
	return &histories[uint64(uintptr(lock))*golden>>(64-historyBits)]
}

// During allSkip, callers park at once on every lock whose holders block. Each such lock tries a spin now
// and then, and without this a few hundred of them would keep a processor busy with the tries.
var allSkip period

const (
	// maxAllSkip is short, since it also delays a lock whose holders have stopped blocking.
	maxAllSkip = 8 * spinLimit
	// Other locks may take every try, so a lock heeds allSkip only for this long after its own last failure.
	maxUntried = 50 * time.Millisecond
)

func (h *history) skipsWithAll(now time.Duration) bool {
	failed, _ := h.skip.get()
	return allSkip.covers(now) && now >= failed && now-failed < maxUntried
}

// begin returns how long to spin, which may be 0. It may keep the caller away from the lock first.
func (h *history) begin(now time.Duration, meter Meter) time.Duration {
	score := h.score.Load()
	if h.skip.covers(now) || score < 0 && h.skipsWithAll(now) {
		return 0
	}
	if score < maxScore {
		h.score.Store(score + 1) // a success, unless fail follows
	}
	switch {
	case meter == nil:
	case h.backOff.covers(now):
		cpu.Spin(backOffTime)
	default:
		h.sample(now, meter)
	}
	return spinLimit >> (maxScore - max(score, 0))
}

// fail notes a spin that has run out.
func (h *history) fail(now time.Duration) {
	score := max(h.score.Load()-2, -maxDoublings)
	if h.score.Store(score); score < 0 {
		skip := spinLimit << -score
		h.skip.set(now, skip)
		allSkip.set(now, min(skip, maxAllSkip))
	}
}

// holdersBlock reports whether even the shortest spin has been running out.
func (h *history) holdersBlock() bool { return h.score.Load() < 0 }

// yieldPays reports whether holders block, and not for so long that yielding has been in vain.
func (h *history) yieldPays() bool { return h.holdersBlock() && !h.yieldsPaused(cpu.Now()) }

func (h *history) yieldsPaused(now time.Duration) bool {
	return h.yields.pause.covers(now) || allYields.pause.covers(now) || slowWaits.covers(now)
}

// noteYield notes whether the lock changed hands while a waiter yielded.
func (h *history) noteYield(moved bool) {
	h.yields.note(moved)
	allYields.note(moved)
}

// sample ends the current sample if it is time, and starts the next.
func (h *history) sample(now time.Duration, meter Meter) {
	start := h.sampleStart.Load()
	length := now - time.Duration(start)
	if length >= 0 && length < sampleTime || !h.sampleStart.CompareAndSwap(start, int64(now)) {
		return
	}
	if length < 0 || length > 2*sampleTime { // contention is rare, so leave the Meter off
		h.sampleRounds.Store(0)
		return
	}
	rounds := int64(meter.Rounds()) + 1
	before := h.sampleRounds.Swap(rounds)
	if before == 0 || rounds-before < hotRounds {
		return
	}
	if n := h.backOffs.Load(); n < 0 {
		h.backOffs.Store(n + 1)
		return
	}
	cpu.Spin(backOffTime)
	alone := int64(meter.Rounds()) + 1 - rounds
	h.judge(now, rate{rounds - before, length}, rate{alone, cpu.Now() - now})
}

type rate struct {
	rounds int64
	in     time.Duration
}

// judge compares the lock's rates with a spinner and without. A tie, to within an
// eighth, goes to the spinner.
func (h *history) judge(now time.Duration, with, without rate) {
	if without.rounds < minRounds || 8*without.rounds*int64(with.in) <= 9*with.rounds*int64(without.in) {
		if h.backOffs.Swap(0) == 0 { // after a back-off, one result for the spinner may be an accident
			h.backOffs.Store(-restSamples)
		}
		return
	}
	n := max(h.backOffs.Load(), 0)
	h.backOffs.Store(min(n+1, maxDoublings))
	h.backOff.set(now, sampleTime<<n)
	h.sampleRounds.Store(0)
}

// A period is a stretch of time. It has a start as well as an end, since the clock of a
// synctest bubble may be far behind the real one.
type period struct{ start, length cpu.Quiet }

func (p *period) set(start, length time.Duration) {
	p.start.Store(int64(start))
	p.length.Store(int64(length))
}

func (p *period) get() (start, length time.Duration) {
	return time.Duration(p.start.Load()), time.Duration(p.length.Load())
}

func (p *period) covers(now time.Duration) bool {
	return uint64(int64(now)-p.start.Load()) < uint64(p.length.Load())
}
