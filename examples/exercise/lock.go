package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// myLock is a lock for processes 0 and 1. Process i calls enter(i) before its critical section and
// exit(i) after it, any number of times. Required:
//
//   - Mutual exclusion: the two are never inside together.
//   - Progress: if any want to enter, one does, even if the other never comes or has stopped for good.
//   - No starvation: whoever calls enter gets in, however often the other comes back. A waiter also counts as
//     starved if it is overtaken 10 times, although it was given all the time it wanted after each.
//
// Optional: bounded waiting. Once a process waits, it is overtaken at most once, however slow it is.
//
// To wait, spin on Vars. Semaphores, monitors and package mailbox are allowed too; locks are not.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise lock
func myLock(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false) // an example: declare what you need
	_ = flag

	enter = func(i int) {
		todo(i)
	}
	exit = func(i int) {
		todo(i)
	}
	return enter, exit
}
