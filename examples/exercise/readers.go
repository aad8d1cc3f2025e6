package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// myReaders lets readers read together, and a writer write alone. Writers must not starve:
// once one waits, at most five readers who come later may get in before it. Keeping
// readers from starving too is optional.
//
// Wait by sleeping. Use semaphores, monitors, mailboxes or package mutex.
//
//	go run -tags explore ./examples/exercise readers
func myReaders(p *explore.Program) (startRead, endRead, startWrite, endWrite func()) {
	readers := explore.NewVar(p, "readers", 0) // an example: declare what you need
	_ = readers

	startRead = func() {
		todo()
	}
	endRead = func() {
		todo()
	}
	startWrite = func() {
		todo()
	}
	endWrite = func() {
		todo()
	}
	return startRead, endRead, startWrite, endWrite
}
