package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
)

func takeTurns(p *explore.Program) (enter, exit func(i int)) {
	turn := explore.NewVar(p, "turn", 0)
	enter = func(i int) {
		for turn.Load() != i {
		}
	}
	exit = func(i int) { turn.Store(1 - i) }
	return enter, exit
}

var alternation = lesson.Variant{
	Name:  "alternation",
	Shows: "Strict alternation.",
	Why: `Only one can have the turn, so exclusion holds. But the turn comes back only through the
		other, who may have stopped wanting it. One process that spins for ever is reported as a livelock too.`,
	Cases: problem.ForTwo(takeTurns).Correct(),
}
