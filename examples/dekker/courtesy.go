package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func afterYou(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false)
	enter = func(i int) {
		flag[i].Store(true)
		for flag[1-i].Load() {
			flag[i].Store(false)
			flag[i].Store(true)
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}

var courtesy = lesson.Variant{
	Name:  "courtesy",
	Shows: "A flag each, lowered and raised again out of courtesy.",
	Why: `Both give way, and both come back. Any change of pace would end it, but nothing promises
		one.`,
	Cases: []lesson.Case{
		lesson.Explored("progress", lesson.Visits(afterYou, 1, 1)),
	},
}
