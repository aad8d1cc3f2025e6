package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// Philosopher i of n has fork i on her left, and fork (i+1) % n on her right.
func left(i, n int) int  { return (i + n - 1) % n } // (i-1) % n would be -1 for philosopher 0
func right(i, n int) int { return (i + 1) % n }

func newForks(p *explore.Program, n int) (forks []*semaphore.Binary) {
	for i := range n {
		forks = append(forks, lesson.Named(p, fmt.Sprint("fork", i), semaphore.NewBinary(true)))
	}
	return forks
}

// oneMeal has n sit down in turn and eat once, and reports the most that ate at the same time.
func oneMeal(t problem.Table, n int, options ...explore.Option) lesson.Case {
	return lesson.Summed(fmt.Sprint(n, " philosophers eat once"), func(p *explore.Program) {
		eat, most := t.Meal(p, n), explore.NewVar(p, "most", 0)
		var sitDown func(i int)
		sitDown = func(i int) {
			p.Go(fmt.Sprint("P", i), func() {
				if i+1 < n {
					sitDown(i + 1)
				}
				eat(i, func(seats string) { atomicx.StoreMax(most, strings.Count(seats, "E")); p.Yield() })
			})
		}
		sitDown(0)
		p.Finally(func() { p.Printf("%d", most.Load()) })
	}, func(counts []string) string { return "all eat, up to " + slices.Max(counts) + " at a time" }, options...)
}

// greedyNeighbours has philosophers 0 and 2 eat for ever, and 1 try to eat once.
func greedyNeighbours(t problem.Table) lesson.Case {
	return lesson.Explored("P1 between two who eat for ever", func(p *explore.Program) {
		eat := t.Meal(p, problem.Seats)
		meal := func(i int) func() { return func() { eat(i, func(string) { p.Yield() }) } }
		p.Forever("P0", meal(0))
		p.Go("P1", meal(1))
		p.Forever("P2", meal(2))
	}, lesson.Coarse)
}

// working asks everything of a solution that feeds them all.
func working(t problem.Table) []lesson.Case {
	return append(lesson.Cases(t.Properties()), oneMeal(t, problem.Seats, lesson.Coarse), greedyNeighbours(t))
}
