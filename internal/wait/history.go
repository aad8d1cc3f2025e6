package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A history is what waiters have learnt about a lock. It steers speed alone, so its fields may
// race. It is written rarely, and is not in the lock, whose cache line is busy. Its sixteen words
// fill a cache line.
type history struct {
	score   cpu.Quiet // spins that succeeded less spins that ran out, from minScore to maxScore
	handoff period    // from the last handoff until its waiter ran: see Gate.graceEach
	charged period    // see Charge
	_       [3]int64
}

// histories is a hash table by address. Two busy locks that collide share a history.
var histories [1 << historyBits]history

const historyBits = 8

func historyOf(lock unsafe.Pointer) *history {
	const golden = 0x9E3779B97F4A7C15 // Fibonacci hashing
	return &histories[uint64(uintptr(lock))*golden>>(64-historyBits)]
}

// A spin runs out if the holder is blocked, or is waiting for the spinner's own processor. So a lock
// starts with a short spin. Each success doubles it and each failure halves it.
const (
	// The spin at a score of 0 is spinLimit halved this many times: 3 µs.
	maxScore = 3
	// Below 0 even that spin is failing. The score goes this low so that one lucky spin does not lift it to 0.
	minScore = -6
)

// begin returns how long to spin, which may be 0.
func (h *history) begin() time.Duration {
	score := h.score.Load()
	if score < 0 && !cpu.CanSpin() {
		return 0
	}
	if score < maxScore {
		h.score.Store(score + 1) // a success, unless fail follows
	}
	return spinLimit >> (maxScore - max(score, 0))
}

// fail notes a spin that has run out.
func (h *history) fail() {
	h.score.Store(max(h.score.Load()-2, minScore))
}

// holdersBlock reports whether even the shortest spin has been running out.
func (h *history) holdersBlock() bool { return h.score.Load() < 0 }
