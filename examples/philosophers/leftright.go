package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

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
		oneMeal(leftThenRight, 5, lesson.Coarse),
	},
}
