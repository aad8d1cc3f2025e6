package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// myBuffer is a first-in, first-out buffer with room for size items, 1 or more, built from semaphores.
// Any number of processes call put and take. An item is an int, 0 or more. Required:
//
//   - Every item comes out once, and in the order in which the items went in.
//   - Nobody waits for ever: put returns if there is room, and take if there is an item.
//   - It holds exactly size items. put sleeps while it is full, and take while it is empty. To spin is not to sleep.
//
// Use semaphores, and mutex.Mutex if you like.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise buffer
func myBuffer(p *explore.Program, size int) (put func(item int), take func() int) {
	s := lesson.Named(p, "s", semaphore.NewStrong(0)) // an example: it has Wait and Signal
	slots := lesson.Array(p, "slot", size, 0)
	_, _ = s, slots

	put = func(item int) {
		todo(item)
	}
	take = func() (item int) {
		todo()
		return item
	}
	return put, take
}
