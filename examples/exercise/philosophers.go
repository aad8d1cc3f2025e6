package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// myPhilosophers seats n philosophers, 3 or more, at a round table. Philosopher i calls pickUp(i),
// eats with fork i and fork (i+1) % n, and calls putDown(i), any number of times or never. Required:
//
//   - Neighbours never eat together.
//   - No deadlock or livelock: if each eats only so many times, all who are hungry get to eat.
//   - Two who share no fork can eat together, when nobody else is hungry.
//
// Optional: nobody starves. She gets to eat even if her neighbours come back for ever, and before they
// have ended 30 meals if she is given time after each. A test of the neighbours' states does not achieve that.
//
// Use semaphores, monitors, locks or package mailbox. To wait, sleep or spin.
// main.go has the rules for all exercises.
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
