package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
)

var peterson = lesson.Variant{
	Name:  "peterson",
	Shows: "How often can Peterson's lock overtake a waiter?",
	Why:   `To come back, the other must give the turn away, and the waiter never gives it back.`,
	Cases: longerRuns(textbook.Peterson),
}

var bounded = lesson.Variant{
	Name:  "bounded",
	Shows: "How often can test-and-set with waiting[] overtake a waiter?",
	Why:   `The lock is handed round the circle, so each of the n-1 others passes once at most.`,
	Cases: []lesson.Case{
		overtaking(textbook.Bounded, 2, 4),
		overtaking(textbook.Bounded, 3, 2, explore.Preemptions(2)),
	},
}

var bakery = lesson.Variant{
	Name:  "bakery",
	Shows: "How often can the bakery overtake a waiter?",
	Why: `Only those who had begun to choose can have a lower number, and each loses it by entering:
		n-1 at most.`,
	Cases: []lesson.Case{
		overtaking(textbook.Bakery, 2, 3),
		overtaking(textbook.Bakery, 3, 1, explore.Preemptions(2)),
	},
}

var knuth = lesson.Variant{
	Name:  "knuth",
	Shows: "How often can Knuth's lock overtake a waiter?",
	Why: `The turn moves towards the waiter with each entry, but a process that has already passed the
		test of the turn can set it back. That gives 2^(n-1) - 1: 1 for two processes, and 3 for three.`,
	Cases: []lesson.Case{
		overtaking(textbook.Knuth, 2, 2, explore.Preemptions(2)),
		overtaking(slow(textbook.Knuth), 3, 2, explore.Preemptions(1)),
	},
}
