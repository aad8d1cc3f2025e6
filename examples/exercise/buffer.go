package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// myBuffer is a first-in, first-out buffer with room for size items, built from semaphores.
// Any number of processes call put and take. put sleeps while the buffer is full, and take
// while it is empty.
//
// Use package semaphore, and mutex.Mutex if you like.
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
