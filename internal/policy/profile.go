package policy

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Profiled is a lock, as opposed to a semaphore or a condition. Its waits show in the mutex profile.
type Profiled interface {
	// Sleepers adds each of its queues to s. It needs the guard.
	Sleepers(s wait.Sleepers) wait.Sleepers
}

// AddTo adds the queue of g to s.
func (g *Gate) AddTo(s wait.Sleepers) wait.Sleepers { return g.queue.AddTo(s) }

// Charge makes the mutex profile, if that is on, charge the caller with the waits for lock so far.
// It follows a release, and comes before its wake-ups. g is the lock's guard.
func Charge(g *wait.Guard, lock Profiled) {
	if wait.Profiling() {
		charge(g, lock)
	}
}

func charge(g *wait.Guard, lock Profiled) {
	s := wait.Sleepers{Now: cpu.Now(), Gap: chargeGap}
	g.Lock()
	s = lock.Sleepers(s)
	g.Unlock()
	s.Interrupt()
}
