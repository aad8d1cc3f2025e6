package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func boundedLock(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	waiting := lesson.Array(p, "waiting", n, false)
	enter = func(i int, doorwayEnds func()) {
		waiting[i].Store(true)
		doorwayEnds()
		for waiting[i].Load() && taken.Swap(true) {
		}
		waiting[i].Store(false)
	}
	exit = func(i int) {
		for j := (i + 1) % n; j != i; j = (j + 1) % n {
			if waiting[j].Load() {
				waiting[j].Store(false)
				return
			}
		}
		taken.Store(false)
	}
	return enter, exit
}

var bounded = lesson.Variant{
	Name:  "bounded",
	Shows: "How often can test-and-set with waiting[] overtake a waiter?",
	Why:   `The lock is handed round the circle, so each of the n-1 others passes once at most.`,
	Cases: []lesson.Case{
		overtaking(boundedLock, 2, 4),
		overtaking(boundedLock, 3, 2, explore.Preemptions(2)),
	},
}
