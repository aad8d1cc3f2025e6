package classic

import (
	"math"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Semaphore is the counting semaphore of Dijkstra's "Cooperating sequential processes"
// (1965), with the signed count of Stallings and Silberschatz. Choose it to study that
// algorithm, or to build on it. The zero value has the value 0.
//
// It is strong: sleepers are woken in the order in which they came. A waiter decrements
// before it sleeps, so no newcomer can take the permit that it is woken for. A Signal
// happens before the return of the Wait that takes its permit.
type Semaphore struct {
	lock  lock
	count cpu.Int64 // changed under the lock, and atomic only so that Value can look
	queue queue
}

// NewSemaphore returns a semaphore with the given value. It panics if that is negative.
func NewSemaphore(value int) *Semaphore {
	if value < 0 {
		panic("classic: negative value")
	}
	s := new(Semaphore)
	s.count.Store(int64(value))
	return s
}

// Wait is Dijkstra's P. It decrements the count, and sleeps if that is then negative.
func (s *Semaphore) Wait() {
	cpu.Substep(s, "Wait")
	s.lock.acquire()
	count := s.count.Add(-1)
	if count < 0 {
		s.queue.block(&s.lock) // releases the lock
		return
	}
	s.lock.release()
}

// Signal is Dijkstra's V. It increments the count, and wakes the first sleeper if there
// is one. It panics if the value is math.MaxInt.
func (s *Semaphore) Signal() {
	cpu.Substep(s, "Signal")
	s.lock.acquire()
	defer s.lock.release()
	if s.count.Load() == math.MaxInt {
		panic("classic: value would overflow")
	}
	count := s.count.Add(+1)
	if count <= 0 {
		s.queue.wakeup()
	}
}

// Value returns the count: how many can pass without sleeping or, if it is negative, how
// many sleep. The textbooks have no such call, since the answer may be stale at once.
func (s *Semaphore) Value() int { return int(s.count.Load()) }
