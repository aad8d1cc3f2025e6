package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// whoStarves sets one writer against a stream of readers, and the other way round.
func whoStarves(name string, fresh problem.Readers, forReader ...explore.Option) []lesson.Case {
	against := func(title string, streamReads bool, options ...explore.Option) lesson.Case {
		return lesson.Explored(name+", "+title, func(p *explore.Program) {
			l := fresh(p)
			stream, victim := func() { l.RLock(); p.Yield(); l.RUnlock() }, func() { l.Lock(); p.Yield(); l.Unlock() }
			if !streamReads {
				stream, victim = victim, stream
			}
			p.Forever("first", stream)
			p.Forever("second", stream)
			p.Go("victim", victim)
		}, append(options, lesson.Coarse)...)
	}
	return []lesson.Case{against("a writer among readers", true), against("a reader among writers", false, forReader...)}
}

// relay asks the same of the library's locks, whose states are too many for a program
// that never ends. It counts how many of a stream get in before a victim who came first.
func relay(name string, fresh problem.Readers) []lesson.Case {
	report := func(p *explore.Program, passed int) { p.Printf("overtaken by %d of %d", passed, problem.Successors) }
	return lesson.Under(name,
		lesson.Explored("a writer among readers", fresh.Relay(true, report)),
		lesson.Explored("a reader among writers", fresh.Relay(false, report)))
}

// correct asks what every solution must do, whoever it favours.
func correct(name string, fresh problem.Readers) []lesson.Case {
	return lesson.Under(name, lesson.Cases(fresh.Properties()...)...)
}

// fromLibrary asks everything of one of the library's locks.
func fromLibrary[L any, P interface {
	*L
	problem.RW
}](name string) []lesson.Case {
	fresh := func(p *explore.Program) problem.RW { return P(lesson.Named(p, "lock", new(L))) }
	return append(correct(name, fresh), relay(name, fresh)...)
}

// A lightSwitch lets a group hold a semaphore: the first in takes it, and the last
// out gives it back.
type lightSwitch struct {
	lock, room *semaphore.Strong
	count      *explore.Var[int]
}

func newSwitch(p *explore.Program, name string, room *semaphore.Strong) lightSwitch {
	return lightSwitch{sem(p, name+"Lock"), room, explore.NewVar(p, name, 0)}
}

func (s lightSwitch) enter() {
	s.lock.Wait()
	if s.add(+1) == 1 {
		s.room.Wait()
	}
	s.lock.Signal()
}

func (s lightSwitch) leave() {
	s.lock.Wait()
	if s.add(-1) == 0 {
		s.room.Signal()
	}
	s.lock.Signal()
}

// add is a load and a store, which is why the count has a lock.
func (s lightSwitch) add(d int) int {
	n := s.count.Load() + d
	s.count.Store(n)
	return n
}

func sem(p *explore.Program, name string) *semaphore.Strong {
	return lesson.Named(p, name, semaphore.NewStrong(1))
}
