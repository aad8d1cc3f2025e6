package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// myWaitAndSignal is a counting semaphore that starts with initial permits, 0 or more. Any number of
// processes use it. signal adds a permit, with no upper limit. wait spins until it can take one. Required:
//
//   - No wait ends without a permit.
//   - No permit is lost, and nobody is stuck: every signal returns, and while there is a permit, one of
//     those who wait gets it. Which one is up to you.
//
// This exercise assumes strong fairness: a process that could get a lock again and again does get it.
//
// Your only tool is the atomic exchange, Var.Swap, beside Load and Store. CompareAndSwap, Update and Add
// are not allowed, nor any lock, semaphore, monitor or mailbox. main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise semaphore
func myWaitAndSignal(p *explore.Program, initial int) (wait, signal func()) {
	count := explore.NewVar(p, "count", initial) // an example: declare what you need
	_ = count

	wait = func() {
		todo()
	}
	signal = func() {
		todo()
	}
	return wait, signal
}
