package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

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

var readerPriority = lesson.Variant{
	Name:  "reader-priority",
	Shows: "Readers first, from semaphores and from the library.",
	Why: `A reader joins those inside without looking for writers, so readers who overlap never let
		the room empty.`,
	Cases: slices.Concat(correct("semaphores", newReadersFirst), whoStarves("semaphores", newReadersFirst),
		fromLibrary[rwlock.ReaderPriority]("rwlock.ReaderPriority")),
}
