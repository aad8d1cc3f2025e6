package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func twoForks(take func(next *explore.Var[int]) int) lesson.Program {
	return func(p *explore.Program) {
		next, child := explore.NewVar(p, "nextID", 2615), lesson.Array(p, "child", 2, 0)
		for i := range child {
			p.Go(fmt.Sprint("P", i), func() { child[i].Store(take(next)) })
		}
		p.Finally(func() {
			id := child[0].Load()
			p.Assert(id != child[1].Load(), "both children have the id %d", id)
		})
	}
}

func readThenAdvance(next *explore.Var[int]) int {
	id := next.Load()
	next.Store(id + 1)
	return id
}

func fetchAndAdd(next *explore.Var[int]) int { return next.Update(lesson.Plus(1)) - 1 }

var fork = lesson.Variant{
	Name:  "fork",
	Shows: "Two calls of fork each take the next free process id.",
	Why: `The kernel's own variables are shared too. Both calls can read the id before either advances
		it, unless reading and advancing are one step.`,
	Cases: []lesson.Case{
		lesson.Explored("read, then advance", twoForks(readThenAdvance)),
		lesson.Explored("fetch-and-add", twoForks(fetchAndAdd)),
	},
}
