package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func whoGetsThePermit(fresh func() counting) lesson.Program {
	return func(p *explore.Program) {
		s := fresh()
		pass := func(name string) { s.Wait(); p.Printf("%s", name); s.Signal() }
		p.Go("newcomer", func() {
			p.Go("waiter", func() { pass("W") })
			p.Quiesce()
			s.Signal()
			pass("N")
		})
	}
}

var weak = lesson.Variant{
	Name:  "weak",
	Shows: "A waiter W is asleep. N signals, and at once waits itself.",
	Why: `A strong semaphore gives the permit to the sleeper. A weak one only wakes it, and whoever is
		running may be quicker.`,
	Cases: []lesson.Case{
		lesson.Explored("semaphore.Strong", whoGetsThePermit(func() counting { return new(semaphore.Strong) })),
		lesson.Explored("semaphore.Counting", whoGetsThePermit(func() counting { return new(semaphore.Counting) })),
	},
}
