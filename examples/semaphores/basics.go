package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func sem(p *explore.Program, name string, value int64) *semaphore.Strong {
	return lesson.Named(p, name, semaphore.NewStrong(value))
}

func firstThenSecond(p *explore.Program) {
	done := sem(p, "done", 0)
	p.Go("P1", func() { p.Printf("first "); done.Signal() })
	p.Go("P2", func() { done.Wait(); p.Printf("second") })
}

func exclusion(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	return func(int) { free.Wait() }, func(int) { free.Signal() }
}

var singleWait = lesson.Variant{
	Name:  "single-wait",
	Shows: "One process waits for another.",
	Why:   `A semaphore remembers a signal, so it does not matter who comes first.`,
	Cases: []lesson.Case{
		lesson.Explored("from 0", firstThenSecond),
	},
}

var mutualExclusion = lesson.Variant{
	Name:  "exclusion",
	Shows: "Mutual exclusion.",
	Why:   `The one permit is the right to be inside.`,
	Cases: []lesson.Case{
		lesson.Explored("two processes", lesson.Visits(exclusion, 2, 1)),
		lesson.Explored("three processes", lesson.Visits(exclusion, 1, 1, 1)),
	},
}
