package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func storeThenLoad(fenced bool) lesson.Program {
	return func(p *explore.Program) {
		x := lesson.Array(p, "x", 2, 0)
		var saw [2]int
		for i := range 2 {
			p.Go(fmt.Sprint("P", i), func() {
				x[i].Store(1)
				fenceIf(fenced)
				saw[i] = x[1-i].Load()
			})
		}
		p.Finally(func() { p.Assert(saw != [2]int{0, 0}, "neither saw the other's store") })
	}
}

var storeLoad = lesson.Variant{
	Name:  "store-load",
	Shows: "Each stores to its own variable, and then loads the other's.",
	Why: `In any interleaving one store is first, so someone sees a 1. A store buffer lets each load
		pass its own store.`,
	Cases: []lesson.Case{
		lesson.Explored("sequential consistency", storeThenLoad(false)),
		lesson.Explored("store buffers", storeThenLoad(false), explore.TSO()),
		lesson.Explored("store buffers and a fence", storeThenLoad(true), explore.TSO()),
	},
}
