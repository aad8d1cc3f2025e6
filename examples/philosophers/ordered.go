package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func lowerForkFirst(p *explore.Program, n int) (pickUp, putDown func(int)) {
	forks := newForks(p, n)
	pickUp = func(i int) {
		forks[min(i, right(i, n))].Wait()
		p.Yield()
		forks[max(i, right(i, n))].Wait()
	}
	putDown = func(i int) { forks[i].Signal(); forks[right(i, n)].Signal() }
	return pickUp, putDown
}

var ordered = lesson.Variant{
	Name:  "ordered",
	Shows: "Each takes her lower-numbered fork first.",
	Why: `Waits only go up the numbers, so they cannot form a circle. The forks are FIFO, so each wait
		also ends.`,
	Cases: working(lowerForkFirst),
}
