package main

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A table makes the code with which philosopher i of n gets and returns her forks.
// Hers are fork i and fork (i+1) % n.
type table func(p *explore.Program, n int) (pickUp, putDown func(i int))

func left(i, n int) int  { return (i + n - 1) % n } // (i-1) % n would be -1 for philosopher 0
func right(i, n int) int { return (i + 1) % n }

func newForks(p *explore.Program, n int) (forks []*semaphore.Binary) {
	for i := range n {
		forks = append(forks, lesson.Named(p, fmt.Sprint("fork", i), semaphore.NewBinary(true)))
	}
	return forks
}

// oneMeal has each of n eat once, and reports the most that ate at the same time.
func oneMeal(t table, n int, options ...explore.Option) lesson.Case {
	return lesson.Summed(fmt.Sprint(n, " philosophers eat once"), func(p *explore.Program) {
		pickUp, putDown := t(p, n)
		eating, most := explore.NewVar(p, "eating", uint(0)), explore.NewVar(p, "most", 0)
		for i := range n {
			p.Go(fmt.Sprint("P", i), func() {
				pickUp(i)
				now := eating.Update(func(set uint) uint { return set | 1<<i })
				p.Assert(now&(1<<left(i, n)|1<<right(i, n)) == 0, "neighbours eat together")
				atomicx.StoreMax(most, bits.OnesCount(now))
				p.Yield()
				eating.Update(func(set uint) uint { return set &^ (1 << i) })
				putDown(i)
			})
		}
		p.Finally(func() { p.Printf("%d", most.Load()) })
	}, func(counts []string) string { return "all eat, up to " + slices.Max(counts) + " at a time" }, options...)
}

// greedyNeighbours has philosophers 0 and 2 eat for ever, and 1 try to eat once.
func greedyNeighbours(t table, n int) lesson.Case {
	return lesson.Explored("P1 between two who eat for ever", func(p *explore.Program) {
		pickUp, putDown := t(p, n)
		meal := func(i int) func() { return func() { pickUp(i); p.Yield(); putDown(i) } }
		p.Forever("P0", meal(0))
		p.Go("P1", meal(1))
		p.Forever("P2", meal(2))
	}, lesson.Coarse)
}
