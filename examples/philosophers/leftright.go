package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore/classic"
)

// asInTheBook has nothing but the forks, so that it is short enough to step through by hand.
func asInTheBook(p *explore.Program) {
	const n = 5
	var fork [n]*classic.Semaphore
	for i := range n {
		fork[i] = lesson.Named(p, fmt.Sprint("fork", i), classic.NewSemaphore(1))
	}
	for i := range n {
		p.Go(fmt.Sprint("P", i), func() {
			fork[i].Wait()
			fork[(i+1)%n].Wait()
			// She eats.
			fork[(i+1)%n].Signal()
			fork[i].Signal()
		})
	}
}

// leftThenRight is the same, as a solution to set beside the others.
func leftThenRight(p *explore.Program, n int) (pickUp, putDown func(int)) {
	forks := newForks(p, n)
	pickUp = func(i int) {
		forks[i].Wait()
		p.Yield()
		forks[right(i, n)].Wait()
	}
	putDown = func(i int) { forks[i].Signal(); forks[right(i, n)].Signal() }
	return pickUp, putDown
}

var leftRight = lesson.Variant{
	Name:  "left-right",
	Shows: "Each takes her left fork, and then her right.",
	Why:   `If all take the left at once, each waits for a neighbour who waits too.`,
	Cases: []lesson.Case{
		lesson.Explored("as in the book", asInTheBook),
		oneMeal(leftThenRight, 5, lesson.Coarse),
	},
}
