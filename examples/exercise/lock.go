package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// myLock is a lock for processes 0 and 1. Process i calls enter(i) before its critical
// section and exit(i) after it. The two must never be inside together, one must get in
// when the other has stopped for good, and neither may starve.
//
// Keep what they share in Vars, which have Load, Store, Swap, CompareAndSwap and Update.
// To wait, spin. Semaphores, monitors and mailboxes are allowed too; ready-made locks are not.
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
