package main

import (
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// A lock here says when its doorway ends: the part of the entry code that never waits.
type lock func(p *explore.Program, n int) (enter func(i int, doorwayEnds func()), exit func(i int))

// overtaking counts the entries of the others while process 0 waits.
func overtaking(l lock, n, rounds int, options ...explore.Option) lesson.Case {
	title := fmt.Sprintf("%d processes, the others enter %d times each", n, rounds)
	return lesson.Summed(title, func(p *explore.Program) {
		enter, exit := l(p, n)
		const notWaiting = -1
		overtaken := explore.NewVar(p, "overtaken", notWaiting)
		p.Go("P0", func() {
			enter(0, func() { overtaken.Store(0) })
			p.Printf("%d", overtaken.Swap(notWaiting))
			exit(0)
		})
		for i := 1; i < n; i++ {
			p.Go(fmt.Sprint("P", i), func() {
				for range rounds {
					enter(i, func() {})
					overtaken.Update(func(v int) int { return v + min(v+1, 1) }) // unless notWaiting
					exit(i)
				}
			})
		}
	}, func(counts []string) string { return "at most " + slices.Max(counts) }, options...)
}

func longerRuns(l lock) []lesson.Case {
	return []lesson.Case{overtaking(l, 2, 2), overtaking(l, 2, 3), overtaking(l, 2, 4)}
}
