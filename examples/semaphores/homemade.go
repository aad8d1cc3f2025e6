package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// Each of these starts at 0.
type counting interface {
	Wait()
	Signal()
}

// spinning waits outside its lock, or no signal could get in.
type spinning struct {
	lock  spinlock.TAS
	count *explore.Var[int]
}

func (s *spinning) Wait() {
	for s.lock.Lock(); s.count.Load() == 0; s.lock.Lock() {
		s.lock.Unlock()
		for s.count.Load() == 0 {
		}
	}
	s.count.Update(lesson.Plus(-1))
	s.lock.Unlock()
}

func (s *spinning) Signal() {
	s.lock.Lock()
	s.count.Update(lesson.Plus(1))
	s.lock.Unlock()
}

// queueing counts its sleepers as a negative count. A waiter decrements before it
// sleeps, so no newcomer can take the permit that it is woken for.
type queueing struct {
	lock  spinlock.TAS
	count int
	queue []*semaphore.Binary // stands for the kernel's block and wakeup
}

func (s *queueing) Wait() {
	s.lock.Lock()
	if s.count--; s.count >= 0 {
		s.lock.Unlock()
		return
	}
	me := new(semaphore.Binary)
	s.queue = append(s.queue, me)
	s.lock.Unlock()
	me.Wait()
}

func (s *queueing) Signal() {
	s.lock.Lock()
	if s.count++; s.count <= 0 {
		s.queue[0].Signal()
		s.queue = s.queue[1:]
	}
	s.lock.Unlock()
}

// fromBinary is Barz's construction: the gate is open exactly when the count is positive.
type fromBinary struct {
	gate, lock *semaphore.Binary
	count      int
}

func (s *fromBinary) Wait() {
	s.gate.Wait()
	s.lock.Wait()
	if s.count--; s.count > 0 {
		s.gate.Signal()
	}
	s.lock.Signal()
}

func (s *fromBinary) Signal() {
	s.lock.Wait()
	if s.count++; s.count == 1 {
		s.gate.Signal()
	}
	s.lock.Signal()
}

func twoOfEach(title string, fresh func(*explore.Program) counting) lesson.Case {
	return lesson.Explored(title, func(p *explore.Program) {
		s := fresh(p)
		p.Go("S", func() { p.Printf("s"); s.Signal(); p.Printf("s"); s.Signal() })
		p.Go("W1", func() { s.Wait(); p.Printf("w") })
		p.Go("W2", func() { s.Wait(); p.Printf("w") })
	}, explore.Preemptions(2))
}

var homemade = lesson.Variant{
	Name:  "homemade",
	Shows: "Three ways to build a semaphore, beside the real one: two signals (s) and two waits (w).",
	Why: `A semaphore is a count whose changes are critical sections. Each allows the same outputs: no
		more waits end than signals have begun.`,
	Cases: []lesson.Case{
		twoOfEach("semaphore.Strong", func(*explore.Program) counting { return new(semaphore.Strong) }),
		twoOfEach("an exchange lock and busy waiting", func(p *explore.Program) counting {
			return &spinning{count: explore.NewVar(p, "count", 0)}
		}),
		twoOfEach("an exchange lock, a negative count and a queue", func(*explore.Program) counting { return new(queueing) }),
		twoOfEach("binary semaphores", func(*explore.Program) counting {
			return &fromBinary{gate: semaphore.NewBinary(false), lock: semaphore.NewBinary(true)}
		}),
	},
}
