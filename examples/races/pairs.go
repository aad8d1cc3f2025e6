package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func twoPairs(protect bool) lesson.Program {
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
		p.Finally(func() { p.Printf("(%d,%d)", a.Load(), b.Load()) })
	}
}

var pairs = lesson.Variant{
	Name:  "pairs",
	Shows: "a+=1; b+=1 beside b*=2; a*=2, from a = b = 1.",
	Why: `Each process keeps a = b, and each statement is atomic, yet the two together can break it.
		What must be atomic is everything between two states in which the invariant holds.`,
	Cases: []lesson.Case{
		lesson.Explored("each statement atomic", twoPairs(false)),
		lesson.Explored("one section round each pair", twoPairs(true)),
	},
}
