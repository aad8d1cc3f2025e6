package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// late is classic.Semaphore with a mistake: its waiter sleeps first, and decrements when it has woken.
type late struct {
	lock  spinlock.TAS
	count *explore.Var[int]
	queue []*semaphore.Binary // stands for the kernel's block and wakeup
}

func (s *late) Wait() {
	if s.lock.Lock(); s.count.Load() <= 0 {
		s.sleep()
		s.lock.Lock()
	}
	add(s.count, -1)
	s.lock.Unlock()
}

func (s *late) Signal() {
	s.lock.Lock()
	if add(s.count, +1); len(s.queue) > 0 {
		s.wake()
	}
	s.lock.Unlock()
}

// sleep gives the lock up.
func (s *late) sleep() {
	me := new(semaphore.Binary)
	s.queue = append(s.queue, me)
	s.lock.Unlock()
	me.Wait()
}

func (s *late) wake() {
	s.queue[0].Signal()
	s.queue = s.queue[1:]
}

func newLate(count *explore.Var[int]) counting { return &late{count: count} }

var lateDecrement = lesson.Variant{
	Name:  "late-decrement",
	Shows: "A mistake: the waiter blocks first, and decrements after it wakes.",
	Why: `Between the signal and the waiter's next step the count is 1, so a newcomer takes the permit.
		The waiter then takes it too. It must decrement before it sleeps, or test again when it wakes.`,
	Cases: []lesson.Case{
		lesson.Explored("as a lock", lesson.Visits(maker(newLate).asLock, 2, 1)),
	},
}
