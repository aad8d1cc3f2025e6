package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// myPhilosophers seats n philosophers, 3 or more, at a round table. Philosopher i calls pickUp(i),
// eats with fork i and fork (i+1) % n, and calls putDown(i). Neighbours must never eat together,
// and all who are hungry must get to eat. Two who share no fork must be able to eat together.
//
// Use semaphores, monitors, mailboxes or package mutex.
//
//	go run -tags explore ./examples/exercise philosophers
func myPhilosophers(p *explore.Program, n int) (pickUp, putDown func(i int)) {
	forks := make([]*semaphore.Strong, n) // an example: declare what you need
	for i := range forks {
		forks[i] = lesson.Named(p, fmt.Sprint("fork", i), semaphore.NewStrong(1))
	}

	pickUp = func(i int) {
		todo(i)
	}
	putDown = func(i int) {
		todo(i)
	}
	return pickUp, putDown
}
