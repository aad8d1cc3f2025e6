package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func putDownAndRetry(p *explore.Program, n int) (pickUp, putDown func(int)) {
	taken := lesson.Array(p, "taken", n, false)
	pickUp = func(i int) {
		for {
			for taken[i].Swap(true) {
			}
			if !taken[right(i, n)].Swap(true) {
				return
			}
			taken[i].Store(false)
		}
	}
	putDown = func(i int) { taken[i].Store(false); taken[right(i, n)].Store(false) }
	return pickUp, putDown
}

var retry = lesson.Variant{
	Name:  "retry",
	Shows: "If the right fork is taken, she puts the left one down and tries again.",
	Why:   `Nobody is blocked, but in step they pick up and put down for ever.`,
	Cases: []lesson.Case{
		oneMeal(putDownAndRetry, 3),
	},
}
