package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
)

// myReaders is a lock for any number of readers and writers. A reader calls startRead and then endRead, and
// a writer startWrite and then endWrite. Required:
//
//   - A writer is alone: no reader and no other writer is inside with it.
//   - Nobody waits for ever, if each comes only so many times.
//   - Readers read together: while no writer is inside or waiting, no reader is kept out. That goes
//     also for all the readers who waited for a writer that has left.
//   - Whoever must wait sleeps, and does not spin.
//   - Writers do not starve: while a lone writer waits for a reader, at most five readers who come later get in before it.
//
// Optional: readers do not starve. While a lone reader waits for a writer, at most five later writers get in before it.
//
// Use semaphores, monitors, locks or package mailbox, but nothing of rwlock.
// main.go has the rules for all exercises.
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
