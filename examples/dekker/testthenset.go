package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func lookThenRaise(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false)
	enter = func(i int) {
		for flag[1-i].Load() {
		}
		flag[i].Store(true)
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}

var testThenSet = lesson.Variant{
	Name:  "test-then-set",
	Shows: "A flag each, tested and then set.",
	Why:   `Both can see the other flag down before either raises its own.`,
	Cases: []lesson.Case{
		lesson.Explored("exclusion", lesson.Visits(lookThenRaise, 1, 1)),
	},
}
