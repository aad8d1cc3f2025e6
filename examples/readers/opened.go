package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// These are the two locks of rwlock/classic, opened up for the cases that look inside: the
// counts are Vars, so a trace shows them, and the semaphores can be asked who waits.

// readersFirst is the first solution of Courtois, Heymans and Parnas.
type readersFirst struct {
	data    *semaphore.Strong
	readers lightSwitch
}

func newReadersFirst(p *explore.Program) problem.RW {
	data := sem(p, "data")
	return readersFirst{data, newSwitch(p, "readers", data)}
}

func (l readersFirst) RLock()   { l.readers.enter() }
func (l readersFirst) RUnlock() { l.readers.leave() }
func (l readersFirst) Lock()    { l.data.Wait() }
func (l readersFirst) Unlock()  { l.data.Signal() }

// writersFirst is their second solution. The writers, as a group, hold the door by
// which readers come in.
type writersFirst struct {
	data, door, lobby *semaphore.Strong
	readers, writers  lightSwitch
}

func newWritersFirst(p *explore.Program) problem.RW {
	data, door := sem(p, "data"), sem(p, "door")
	return writersFirst{data, door, sem(p, "lobby"), newSwitch(p, "readers", data), newSwitch(p, "writers", door)}
}

func (l writersFirst) RLock() {
	l.lobby.Wait() // so that a writer finds one reader at most in front of the door
	l.door.Wait()
	l.readers.enter()
	l.door.Signal()
	l.lobby.Signal()
}

func (l writersFirst) RUnlock() { l.readers.leave() }
func (l writersFirst) Lock()    { l.writers.enter(); l.data.Wait() }
func (l writersFirst) Unlock()  { l.data.Signal(); l.writers.leave() }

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
