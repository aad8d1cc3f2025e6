package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

// An audit is no part of the algorithm. It makes the zero value work, and does what the
// compiler does in a language with monitors: it refuses a call from outside.
type audit struct{ started, inside cpu.Word }

// startAtOne gives s the value 1, the first time that it is called. Whoever is quicker
// than that sleeps until the signal.
func (a *audit) startAtOne(s *classic.Semaphore) {
	first := a.started.Swap(1) == 0
	if first {
		s.Signal()
	}
}

func (a *audit) enter()            { a.inside.Store(1) }
func (a *audit) leave(call string) { mustBeInside(a.inside.Swap(0), call) }
func (a *audit) check(call string) { mustBeInside(a.inside.Load(), call) }

func mustBeInside(inside uint32, call string) {
	if inside == 0 {
		panic("classic: " + call + " while nobody is inside")
	}
}

// owner returns c's monitor, and names c in the trace of an exploration.
func (c *Cond) owner() *Monitor {
	if c.monitor == nil {
		panic("classic: a Cond must come from NewCond")
	}
	cpu.Label(c)
	return c.monitor
}
