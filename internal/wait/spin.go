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
	over             bool
}

// Spin returns a spinner for a call that has found lock taken.
func Spin[L any](lock *L, gap time.Duration) Spinner {
	return Spinner{history: historyOf(unsafe.Pointer(lock)), gap: gap}
}

// Until waits until ready is true, or returns false if it is time to park.
//
// If holders block, or wait for a processor, a spin cannot end well but a yield can. So one waiter
// of such a lock yields for a while, which also keeps the processors from going to sleep. More than
// one would only stand in the holder's way.
func (s *Spinner) Until(ready func() bool) bool {
	if s.over {
		return false
	}
	for s.Pause() {
		if ready() {
			return true
		}
	}
	s.over = true
	if h := s.history; h.yielder.Load() == 0 && s.yieldPays() && h.yielder.CompareAndSwap(0, 1) {
		ok := s.Yield(ready)
		h.yielder.Store(0)
		return ok
	}
	return false
}

// yieldPays reports whether holders block, and not for so long that yielding has been in vain.
func (s *Spinner) yieldPays() bool {
	return s.began != 0 && s.history.holdersBlock() && !yieldsPaused(s.now())
}

// now guesses the time without a reading of the clock. It is early by any back-off or preemption,
// which can only cut the yields short.
func (s *Spinner) now() time.Duration { return s.began + s.spun }

// Yield follows a spin that has run out. It yields until ready is true, or returns false if it is time to park.
func (s *Spinner) Yield(ready func() bool) bool { return s.yield(ready, ready) }

// yield is Yield, but also counts the yields as useful if moved is true after them: the lock has
// changed hands, although this waiter has not got it.
func (s *Spinner) yield(ready, moved func() bool) bool {
	if !s.yieldPays() {
		return false
	}
	ok := yieldFrom(s.now(), yieldLimit, ready)
	noteYields(ok || moved())
	return ok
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
		s.history.fail(cpu.Now())
		return false
	}
	gap := max(s.gap, s.spun/8) // so a late look adds an eighth to the wait at most
	cpu.Spin(gap)
	s.spun += gap
	return true
}

func (s *Spinner) begin() bool {
	s.began = cpu.Now()
	s.limit = s.history.begin(s.began)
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
