package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func lettersThenDigits(p *explore.Program) {
	afterA, afterB, afterC := sem(p, "afterA", 0), sem(p, "afterB", 0), sem(p, "afterC", 0)
	p.Go("P1", func() { p.Printf("A"); afterA.Signal(); afterC.Wait(); p.Printf("1") })
	p.Go("P2", func() { afterA.Wait(); p.Printf("B"); afterB.Signal(); afterC.Wait(); p.Printf("2") })
	p.Go("P3", func() { afterB.Wait(); p.Printf("C"); afterC.Signal(); afterC.Signal(); p.Printf("3") })
}

var letters = lesson.Variant{
	Name:  "letters",
	Shows: "Three processes print A1, B2 and C3, the letters first and in order.",
	Why: `A chain of semaphores orders the letters. The last signals once for each process that waits,
		and then all three are free.`,
	Cases: []lesson.Case{
		lesson.Explored("all outputs", lettersThenDigits),
	},
}
