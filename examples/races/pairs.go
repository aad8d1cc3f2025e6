package main

import (
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// twoPairs prints the final pair. It shows the schedule if the pair is one of those given.
func twoPairs(protect bool, show ...string) lesson.Program {
	return func(p *explore.Program) {
		a, b := explore.NewVar(p, "a", 1), explore.NewVar(p, "b", 1)
		double := func(v int) int { return 2 * v }
		var mu mutex.Mutex
		section := func(body func()) {
			if protect {
				mu.Lock()
				defer mu.Unlock()
			}
			body()
		}
		p.Go("P1", func() { section(func() { a.Update(lesson.Plus(1)); b.Update(lesson.Plus(1)) }) })
		p.Go("P2", func() { section(func() { b.Update(double); a.Update(double) }) })
		p.Finally(func() {
			final := fmt.Sprintf("(%d,%d)", a.Load(), b.Load())
			if slices.Contains(show, final) {
				lesson.Show(p, "%s", final)
			}
			p.Printf("%s", final)
		})
	}
}

var pairs = lesson.Variant{
	Name:  "pairs",
	Shows: "a+=1; b+=1 beside b*=2; a*=2, from a = b = 1.",
	Why: `Each process keeps a = b, and each statement is atomic, yet the two together can break it.
		What must be atomic is everything between two states in which the invariant holds.`,
	Cases: []lesson.Case{
		lesson.Explored("each statement atomic", twoPairs(false)),
		lesson.Explored("P1 goes first", twoPairs(false, "(4,4)")),
		lesson.Explored("P2 goes first", twoPairs(false, "(3,3)")),
		lesson.Explored("P1 is first with a, and P2 with b", twoPairs(false, "(4,3)")),
		lesson.Explored("one section round each pair", twoPairs(true)),
	},
}
