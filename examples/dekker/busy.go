package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func oneFlag(p *explore.Program) (enter, exit func(i int)) {
	busy := explore.NewVar(p, "busy", false)
	enter = func(int) {
		for busy.Load() {
		}
		busy.Store(true)
	}
	exit = func(int) { busy.Store(false) }
	return enter, exit
}

var busy = lesson.Variant{
	Name:  "busy",
	Shows: "One shared flag, tested and then set.",
	Why:   `Both can test the flag before either sets it.`,
	Cases: []lesson.Case{
		lesson.Explored("exclusion", lesson.Visits(oneFlag, 1, 1)),
	},
}
