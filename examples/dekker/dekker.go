package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
)

func flagsAndTurn(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false)
	turn := explore.NewVar(p, "turn", 0)
	enter = func(i int) {
		flag[i].Store(true)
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
	Shows: "Dekker's algorithm: the flags, and a turn to break the tie.",
	Why: `The flags exclude. The turn only says who must be courteous, so nobody waits for a process
		that does not want to enter.`,
	Cases: problem.ForTwo(flagsAndTurn).Fair(),
}
