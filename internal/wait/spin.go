package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

const (
	// spinLimit is about what parking costs: the releaser pays for a system call, and
	// the sleeper's processor for a wake-up. A longer spin could not pay.
	spinLimit = 24 * time.Microsecond

	// Eager is the first gap between looks for a spinner who wants the lock at once.
	Eager = 50 * time.Nanosecond
	// Patient is the gap for a word that many goroutines write, and that has no Meter.
	// Each look takes its cache line from a goroutine that is getting work done.
	Patient = time.Microsecond
)

// A Spinner is the short wait that comes before parking:
//
//	for spin := wait.Spin(l, wait.Eager, l); spin.Until(l.free); {
//		if l.try() {
//			return
//		}
//	}
//	// park
//
// The lock's history decides how long it spins, if at all, and whether it then yields.
type Spinner struct {
	history          *history
	gap, spun, limit time.Duration
	began            time.Duration // 0 until the clock has been read
}

// Spin returns a spinner for a call that has found lock taken.
func Spin[L any](lock *L, gap time.Duration) Spinner {
	return Spinner{history: historyOf(unsafe.Pointer(lock)), gap: gap}
}

// Pause is for a waiter that never yields. It waits until the next look, or returns false if it is
// time to park. On one processor it always is, since nobody could release meanwhile.
func (s *Spinner) Pause() bool {
	switch {
	case cpu.Exploring && cpu.Controlled(): // one look shows all that more would
		s.spun++
		return int(s.spun) <= cpu.Looks(1)
	case s.spun == 0 && (cpu.Procs() == 1 || !s.begin()):
		return false
	case s.spun >= s.limit:
		s.history.fail()
		return false
	}
	gap := max(s.gap, s.spun/8) // so a late look adds an eighth to the wait at most
	cpu.Spin(gap)
	s.spun += gap
	return true
}

func (s *Spinner) begin() bool {
	s.began = cpu.Now()
	s.limit = s.history.begin()
	return s.limit > 0
}

// Began returns when the caller began to wait. It saves a reading of the clock if it can.
func (s *Spinner) Began() time.Duration {
	if s.began == 0 {
		return cpu.Now()
	}
	return s.began
}

// Collided follows a compare-and-swap that has lost. It lets the winner run on for a
// moment, with the cache line to itself.
func Collided() { cpu.Spin(Patient) }
