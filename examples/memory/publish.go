package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func dataThenFlag(fenced bool) lesson.Program {
	return func(p *explore.Program) {
		x, flag := explore.NewVar(p, "x", 0), explore.NewVar(p, "flag", false)
		p.Go("writer", func() {
			x.Store(100)
			fenceIf(fenced)
			flag.Store(true)
		})
		p.Go("reader", func() {
			for !flag.Load() {
			}
			fenceIf(fenced) // after the loop: it orders the last load of flag before that of x
			p.Printf("%d", x.Load())
		})
	}
}

var publish = lesson.Variant{
	Name:  "publish",
	Shows: "x = 100; flag = true, read as flag and then x.",
	Why: `The flag can reach memory before x does, and the writer's fence prevents that. Real
		processors also reorder loads, which is not modelled here, so the reader needs its own
		barrier after the loop.`,
	Cases: []lesson.Case{
		lesson.Explored("stores in order", dataThenFlag(false), explore.TSO()),
		lesson.Explored("stores may pass stores", dataThenFlag(false), explore.PSO()),
		lesson.Explored("with fences", dataThenFlag(true), explore.PSO()),
	},
}
