package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func petersonLock(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	flag := lesson.Array(p, "flag", 2, false)
	turn := explore.NewVar(p, "turn", 0)
	enter = func(i int, doorwayEnds func()) {
		flag[i].Store(true)
		turn.Store(1 - i)
		doorwayEnds()
		for flag[1-i].Load() && turn.Load() != i {
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}

var peterson = lesson.Variant{
	Name:  "peterson",
	Shows: "How often can Peterson's lock overtake a waiter?",
	Why:   `To come back, the other must give the turn away, and the waiter never gives it back.`,
	Cases: longerRuns(petersonLock),
}
