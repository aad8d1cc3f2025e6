package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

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

var writerPriority = lesson.Variant{
	Name:  "writer-priority",
	Shows: "Writers first, from semaphores and from the library.",
	Why:   `The door stays shut while any writer holds or waits, so writers who overlap never open it.`,
	Cases: slices.Concat(correct("semaphores", newWritersFirst),
		whoStarves("semaphores", newWritersFirst, explore.MaxSchedules(2500)), // the reader starves early in a long search
		fromLibrary[rwlock.WriterPriority]("rwlock.WriterPriority")),
}
