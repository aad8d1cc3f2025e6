package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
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
	Cases: problem.ForTwo(afterYou).Correct(),
}

func afterYouAndWait(p *explore.Program) (enter, exit func(i int)) {
	flag := lesson.Array(p, "flag", 2, false)
	enter = func(i int) {
		flag[i].Store(true)
		for flag[1-i].Load() {
			flag[i].Store(false)
			for flag[1-i].Load() {
			}
			flag[i].Store(true)
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}

var courtesyWait = lesson.Variant{
	Name:  "courtesy-wait",
	Shows: "Courtesy, where a process also waits with its flag lowered.",
	Why: `Waiting does not break the tie. Both lower their flags, so both stop waiting, and both come
		back. Something must make the two differ, as the turn does in Dekker's algorithm.`,
	Cases: problem.ForTwo(afterYouAndWait).Correct(),
}
