package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func twoWords(p *explore.Program) {
	afterH, afterP2 := sem(p, "afterH", 0), sem(p, "afterP2", 0)
	p.Go("P1", func() {
		p.Printf("H")
		afterH.Signal()
		afterP2.Wait()
		p.Printf("L")
		afterP2.Wait()
		p.Printf("S")
	})
	p.Go("P2", func() {
		afterH.Wait()
		p.Printf("O")
		afterP2.Signal()
		p.Printf("A")
		afterP2.Signal()
	})
}

var holas = lesson.Variant{
	Name:  "holas",
	Shows: "P1 prints H, L, S and P2 prints O, A. Allow just two words.",
	Why:   `O must follow H, L must follow O, and S must follow A. Nothing orders L and A.`,
	Cases: []lesson.Case{
		lesson.Explored("all outputs", twoWords),
	},
}
