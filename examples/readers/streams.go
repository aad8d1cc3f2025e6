package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

type rw interface {
	RLock()
	RUnlock()
	Lock()
	Unlock()
}

// whoStarves sets one writer against a stream of readers, and the other way round.
func whoStarves(name string, fresh func(*explore.Program) rw) []lesson.Case {
	against := func(title string, streamReads bool) lesson.Case {
		return lesson.Explored(name+", "+title, func(p *explore.Program) {
			l := fresh(p)
			stream, victim := func() { l.RLock(); p.Yield(); l.RUnlock() }, func() { l.Lock(); p.Yield(); l.Unlock() }
			if !streamReads {
				stream, victim = victim, stream
			}
			p.Forever("first", stream)
			p.Forever("second", stream)
			p.Go("victim", victim)
		}, lesson.Coarse)
	}
	return []lesson.Case{against("a writer among readers", true), against("a reader among writers", false)}
}

// relay asks the same of the library's locks, whose states are too many for a program
// that never ends. It queues a victim behind a holder of the other kind, who leaves
// only when a successor has come, and so on. It counts the successors that get in first.
func relay(name string, fresh func() rw) []lesson.Case {
	against := func(title string, streamReads bool) lesson.Case {
		return lesson.Explored(name+", "+title, func(p *explore.Program) {
			const successors = 4
			l, passed := fresh(), explore.NewVar(p, "passed", -1)
			enter, leave, victimEnter, victimLeave := l.RLock, l.RUnlock, l.Lock, l.Unlock
			if !streamReads {
				enter, leave, victimEnter, victimLeave = victimEnter, victimLeave, enter, leave
			}
			visit := func() { enter(); passed.Update(lesson.Plus(1)) }
			p.Go("stream", func() {
				visit()
				p.Go("victim", func() {
					victimEnter()
					p.Printf("overtaken by %d of %d", passed.Load(), successors)
					victimLeave()
				})
				for range successors {
					p.Quiesce()
					p.Go("successor", visit)
					p.Quiesce()
					leave()
				}
				p.Quiesce()
				leave()
			})
		})
	}
	return []lesson.Case{against("a writer among readers", true), against("a reader among writers", false)}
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
	if s.count.Update(lesson.Plus(1)) == 1 {
		s.room.Wait()
	}
	s.lock.Signal()
}

func (s lightSwitch) leave() {
	s.lock.Wait()
	if s.count.Update(lesson.Plus(-1)) == 0 {
		s.room.Signal()
	}
	s.lock.Signal()
}

func sem(p *explore.Program, name string) *semaphore.Strong {
	return lesson.Named(p, name, semaphore.NewStrong(1))
}
