package wait

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// Each look takes the lock's cache line from the goroutine that is getting work
// done, so a few looks about a microsecond apart beat many quick ones.
const (
	spinLooks  = 5
	spinPauses = 64
)

// A Spinner is the short, bounded spin that comes before a sleep.
type Spinner struct {
	looks int
}

// Pause waits until the next look, or returns false if it is time to sleep. On
// one processor it always is, since nobody could release meanwhile.
func (s *Spinner) Pause() bool {
	if s.wasted() || cpu.Procs() == 1 {
		return false
	}
	cpu.Pause(spinPauses)
	s.looks++
	return true
}

func (s *Spinner) wasted() bool { return s.looks == cpu.Looks(spinLooks) }

// pollPauses is about the time that it takes to wake a sleeping thread.
const pollPauses = 512

// Poll watches a word that another goroutine is about to set to want, and reports
// whether it did so in time. It looks often, since the word has no other use.
func Poll(word *cpu.Uint64, want uint64) bool {
	for range cpu.Looks(pollPauses) {
		if word.Load() == want {
			return true
		}
		cpu.Pause(1)
	}
	return false
}
