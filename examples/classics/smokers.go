package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// Smoker i has ingredient i, and needs the other two.
var ingredients = []string{"tobacco", "paper", "matches"}

// smoking has an agent supply each smoker in turn, and then the first again. supply and await are a solution.
func smoking(p *explore.Program, supply func(ingredient int), await func(smoker int)) {
	finished := lesson.Named(p, "finished", semaphore.NewStrong(0))
	p.Go("agent", func() {
		for smoker := range 4 {
			supply((smoker + 1) % 3)
			supply((smoker + 2) % 3)
			finished.Wait()
		}
	})
	for i, own := range ingredients {
		p.Go("has "+own, func() {
			for turn := i; turn < 4; turn += 3 {
				await(i)
				p.Printf("%d", i)
				finished.Signal()
			}
		})
	}
}

func oneAtATime(p *explore.Program) {
	var onTable [3]semaphore.Strong
	for i, name := range ingredients {
		p.Name(name, &onTable[i])
	}
	smoking(p, func(i int) { onTable[i].Signal() }, func(i int) {
		onTable[(i+1)%3].Wait()
		onTable[(i+2)%3].Wait()
	})
}

func bothAtOnce(p *explore.Program) {
	var table monitor.Region[[3]bool]
	smoking(p, func(i int) { table.Do(func(on *[3]bool) { on[i] = true }) }, func(i int) {
		lesson.Must(table.When(context.Background(),
			func(on *[3]bool) bool { return on[(i+1)%3] && on[(i+2)%3] },
			func(on *[3]bool) { *on = [3]bool{} }))
	})
}

var smokers = lesson.Variant{
	Name:  "smokers",
	Shows: "The cigarette smokers.",
	Why: `A smoker who takes one ingredient may take it from the only one who could have had both. A
		semaphore cannot wait for two things at once; a condition can.`,
	Cases: []lesson.Case{
		lesson.Explored("a semaphore for each ingredient", oneAtATime, lesson.Coarse),
		lesson.Explored("a region", bothAtOnce, lesson.Coarse),
	},
}
