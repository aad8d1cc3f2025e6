package classic

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// Binary is the semaphore whose value is 0 or 1. Choose it to study what can be built
// from a semaphore that does not count. The zero value has the value 0.
//
// Sleepers are woken in the order in which they came, and no newcomer overtakes them. A
// Signal happens before the return of the next Wait to pass, also when it finds the value 1.
type Binary struct {
	lock  lock
	value cpu.Word // changed under the lock, and atomic only so that Value can look
	queue queue
}

// NewBinary returns a semaphore with the given value. It panics unless that is 0 or 1.
func NewBinary(value int) *Binary {
	if value != 0 && value != 1 {
		panic("classic: the value of a Binary must be 0 or 1")
	}
	s := new(Binary)
	s.value.Store(uint32(value))
	return s
}

// Wait sets the value to 0 if it is 1, and otherwise sleeps.
func (s *Binary) Wait() {
	cpu.Substep(s, "Wait")
	s.lock.acquire()
	if s.value.Load() == 0 {
		s.queue.block(&s.lock) // releases the lock
		return
	}
	s.value.Store(0)
	s.lock.release()
}

// Signal wakes the first sleeper if there is one, and otherwise sets the value to 1.
// So a Signal that finds the value 1 is lost.
func (s *Binary) Signal() {
	cpu.Substep(s, "Signal")
	s.lock.acquire()
	defer s.lock.release()
	if s.queue.empty() {
		s.value.Store(1)
	} else {
		s.queue.wakeup()
	}
}

// Value returns 0 or 1. It is 0 however many sleep.
func (s *Binary) Value() int { return int(s.value.Load()) }
