package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// myLockN is a lock for processes 0 to n-1, where n is 2 or more. It has the demands and the tools of
// myLock, in lock.go. A process can now be starved by two others who take turns.
//
// Optional: bounded waiting. Once a process waits, it is overtaken at most n-1 times.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise lock-n
func myLockN(p *explore.Program, n int) (enter, exit func(i int)) {
	waiting := lesson.Array(p, "waiting", n, false) // an example: declare what you need
	_ = waiting

	enter = func(i int) {
		todo(i)
	}
	exit = func(i int) {
		todo(i)
	}
	return enter, exit
}
