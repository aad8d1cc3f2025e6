package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func oneLock(p *explore.Program, _ int) (pickUp, putDown func(int)) {
	table := lesson.Named(p, "table", semaphore.NewBinary(true))
	pickUp = func(int) { table.Wait() }
	putDown = func(int) { table.Signal() }
	return pickUp, putDown
}

var global = lesson.Variant{
	Name:  "global",
	Shows: "One lock round the whole meal.",
	Why: `Nobody starves, but forks lie idle. Two who share none could eat together, so the
		check in which each stays until the other eats too ends in a deadlock.`,
	Cases: working(oneLock),
}
