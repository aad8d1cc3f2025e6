package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func spool(p *explore.Program) {
	in, slots := explore.NewVar(p, "in", 0), lesson.Array(p, "slot", 2, "")
	for _, job := range []string{"A", "B"} {
		p.Go(job, func() {
			next := in.Load()
			slots[next].Store(job)
			in.Store(next + 1)
		})
	}
	p.Finally(func() { p.Assert(slots[1].Load() != "", "a job is lost") })
}

var spooler = lesson.Variant{
	Name:  "spooler",
	Shows: "Two processes put a job each in a print spooler.",
	Why: `Both read the same free slot, and one writes over the other. The spooler is consistent
		afterwards, so nothing tells the loser.`,
	Cases: []lesson.Case{
		lesson.Explored("read, fill, advance", spool),
	},
}
