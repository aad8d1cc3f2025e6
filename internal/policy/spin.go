package policy

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// scores is a hash table by address. A score is not in its lock, whose cache line is busy, and whose
// fast paths need a word of zeros. Two locks that collide share one.
var scores [1 << scoreBits]cpu.Hint

func scoreOf[L any](lock *L) *cpu.Hint {
	const golden = 0x9E3779B97F4A7C15 // Fibonacci hashing
	return &scores[uint64(uintptr(unsafe.Pointer(lock)))*golden>>(64-scoreBits)]
}

// A Spinner is the short wait that comes before parking:
//
//	for spin := policy.Spin(l); spin.Pause(); {
//		if l.try() {
//			return
//		}
//	}
//	// park
type Spinner struct {
	score       *cpu.Hint
	spun, limit time.Duration
}

// Spin returns a spinner for a call that has found lock taken.
func Spin[L any](lock *L) Spinner { return Spinner{score: scoreOf(lock)} }

// Pause waits until the next look, or returns false if it is time to park.
func (s *Spinner) Pause() bool {
	if s.spun == 0 {
		s.begin()
	}
	if s.spun >= s.limit {
		s.fail()
		return false
	}
	// Each look takes the cache line from a goroutine that is getting work done, so the gaps double.
	gap := min(max(s.spun, firstGap), maxGap)
	cpu.Spin(gap)
	s.spun += gap
	return true
}

// begin sets the limit, and counts the spin as a success unless it runs out.
func (s *Spinner) begin() {
	score := s.score.Load()
	if score < 0 && !cpu.CanSpin() || cpu.Procs() == 1 {
		return
	}
	if score < maxScore {
		s.score.Store(score + 1)
	}
	s.limit = cpu.Looks(minSpin << max(score, 0))
}

func (s *Spinner) fail() {
	if s.limit > 0 {
		s.score.Store(max(s.score.Load()-2, minScore)) // one of those undoes begin
		s.limit = 0
	}
}

// Collided follows a compare-and-swap that has lost. It lets the winner keep the cache line for a moment.
func Collided() { cpu.Spin(maxGap) }
