package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// Each of these starts at 0.
type counting interface {
	Wait()
	Signal()
}

// add is a load and a store, so it needs a lock.
func add(count *explore.Var[int], d int) int {
	n := count.Load() + d
	count.Store(n)
	return n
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
	add(s.count, -1)
	s.lock.Unlock()
}

func (s *spinning) Signal() {
	s.lock.Lock()
	add(s.count, +1)
	s.lock.Unlock()
}

// fromBinary is Barz's construction: the gate is open exactly when the count is positive.
type fromBinary struct {
	gate, lock *classic.Binary
	count      *explore.Var[int]
}

func (s *fromBinary) Wait() {
	s.gate.Wait()
	s.lock.Wait()
	if add(s.count, -1) > 0 {
		s.gate.Signal()
	}
	s.lock.Signal()
}

func (s *fromBinary) Signal() {
	s.lock.Wait()
	if add(s.count, +1) == 1 {
		s.gate.Signal()
	}
	s.lock.Signal()
}

func value(s counting) int {
	switch s := s.(type) {
	case *semaphore.Strong:
		return int(s.Value())
	case *classic.Semaphore:
		return s.Value()
	case *spinning:
		return s.count.Load()
	}
	return s.(*fromBinary).count.Load()
}

// A maker builds a semaphore round a count.
type maker func(count *explore.Var[int]) counting

// asLock gives the semaphore one permit.
func (m maker) asLock(p *explore.Program) (enter, exit func(int)) {
	s := m(explore.NewVar(p, "count", 0))
	s.Signal()
	return func(int) { s.Wait() }, func(int) { s.Signal() }
}

func tryOut(name string, m maker) []lesson.Case {
	return lesson.Under(name, lesson.Explored("two signals and two waits", func(p *explore.Program) {
		s := m(explore.NewVar(p, "count", 0))
		p.Go("S", func() { p.Printf("s"); s.Signal(); p.Printf("s"); s.Signal() })
		p.Go("W1", func() { s.Wait(); p.Printf("w") })
		p.Go("W2", func() { s.Wait(); p.Printf("w") })
		p.Finally(func() { p.Assert(value(s) == 0, "the count has not come back to 0") })
	}, explore.Preemptions(2)), lesson.Explored("as a lock", lesson.Visits(m.asLock, 2, 1)))
}

var homemade = lesson.Variant{
	Name:  "homemade",
	Shows: "Three ways to build a semaphore, beside the real one. s is a signal, and w the end of a wait.",
	Why: `A semaphore is a count whose changes are critical sections. Each allows the same outputs: no
		more waits end than signals have begun.`,
	Cases: slices.Concat(
		tryOut("semaphore.Strong", func(*explore.Var[int]) counting { return new(semaphore.Strong) }),
		tryOut("an exchange lock and busy waiting", func(count *explore.Var[int]) counting { return &spinning{count: count} }),
		tryOut("classic.Semaphore: a negative count and a queue", func(*explore.Var[int]) counting { return new(classic.Semaphore) }),
		tryOut("binary semaphores", func(count *explore.Var[int]) counting {
			return &fromBinary{classic.NewBinary(0), classic.NewBinary(1), count}
		}),
	),
}
