package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
)

var tas = lesson.Variant{
	Name:  "tas",
	Shows: "How often can test-and-set overtake a waiter?",
	Why:   `The lock keeps no record of who waits, so the count grows with the run.`,
	Cases: longerRuns(textbook.TAS),
}

var cas = lesson.Variant{
	Name:  "cas",
	Shows: "How often can compare-and-swap overtake a waiter?",
	Why:   `Just as with test-and-set, a failed attempt leaves no trace.`,
	Cases: longerRuns(textbook.CAS),
}

var dekker = lesson.Variant{
	Name:  "dekker",
	Shows: "How often can Dekker's lock overtake a waiter?",
	Why: `A waiter that has lowered its flag is invisible until it runs again, however late that is.
		Once it does it has the turn, so it never starves: bounded waiting asks for more than that.`,
	Cases: longerRuns(textbook.Dekker),
}

// slow has process 0 take its time after its doorway.
func slow(l textbook.Lock) textbook.Lock {
	return func(p *explore.Program, n int) (func(int, func()), func(int)) {
		enter, exit := l(p, n)
		return func(i int, doorwayEnds func()) {
			enter(i, func() {
				if doorwayEnds(); i == 0 {
					p.Quiesce()
				}
			})
		}, exit
	}
}

var filter = lesson.Variant{
	Name:  "filter",
	Shows: "How often can the filter lock overtake a waiter that is slow?",
	Why: `The next to arrive in a room frees the waiter, but the waiter has to run to notice. Until it
		does, the other two free each other and pass it. So the bound of n(n-1)/2 that is often quoted,
		3 for three processes, holds only if no process is slow.`,
	Cases: []lesson.Case{
		overtaking(textbook.Filter, 3, 1, explore.Preemptions(1)),
		overtaking(slow(textbook.Filter), 3, 2, lesson.Coarse),
		overtaking(slow(textbook.Filter), 3, 4, lesson.Coarse),
		overtaking(slow(textbook.Filter), 3, 8, lesson.Coarse),
	},
}
