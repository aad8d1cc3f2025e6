package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func dekkerLock(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	flag := lesson.Array(p, "flag", 2, false)
	turn := explore.NewVar(p, "turn", 1)
	enter = func(i int, doorwayEnds func()) {
		flag[i].Store(true)
		doorwayEnds()
		for flag[1-i].Load() {
			if turn.Load() != i {
				flag[i].Store(false)
				for turn.Load() != i {
				}
				flag[i].Store(true)
			}
		}
	}
	exit = func(i int) { turn.Store(1 - i); flag[i].Store(false) }
	return enter, exit
}

var dekker = lesson.Variant{
	Name:  "dekker",
	Shows: "How often can Dekker's lock overtake a waiter?",
	Why: `A waiter that has lowered its flag is invisible until it runs again, however late that is.
		Once it does it has the turn, so it never starves: bounded waiting asks for more than that.`,
	Cases: longerRuns(dekkerLock),
}
