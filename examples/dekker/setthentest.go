package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
)

func raiseThenLook(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false)
	enter = func(i int) {
		flag[i].Store(true)
		for flag[1-i].Load() {
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}

var setThenTest = lesson.Variant{
	Name:  "set-then-test",
	Shows: "A flag each, set and then tested.",
	Why: `Now at least one sees the other, so exclusion holds. But if both do, neither gives way.
		Textbooks call this a deadlock; the report says livelock because both keep running.`,
	Cases: problem.ForTwo(raiseThenLook).Correct(),
}
