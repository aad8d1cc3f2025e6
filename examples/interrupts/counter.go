package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// counter runs count++ and count--, each between its own before and after.
func counter(p *explore.Program, before, after func(process int)) {
	count := explore.NewVar(p, "count", 5)
	for process, d := range []int{+1, -1} {
		p.Go(fmt.Sprint("P", process), func() {
			before(process)
			count.Store(count.Load() + d)
			after(process)
		})
	}
	p.Finally(func() { p.Printf("%d", count.Load()) })
}

func bare(p *explore.Program) { counter(p, func(int) {}, func(int) {}) }

// placed puts each process on a processor. Disabling interrupts keeps the other
// processes of that processor from running, and nobody else.
func placed(processorOf ...int) lesson.Program {
	return func(p *explore.Program) {
		var disabled [2]spinlock.TAS
		counter(p, func(i int) { disabled[processorOf[i]].Lock() }, func(i int) { disabled[processorOf[i]].Unlock() })
	}
}

var oneProcessor = lesson.Variant{
	Name:  "one-processor",
	Shows: "Disabling interrupts, as a schedule with no preemption.",
	Why: `On one processor a process loses control only by an interrupt. The bound of no preemptions
		leaves out exactly the schedules that disabling them rules out.`,
	Cases: []lesson.Case{
		lesson.Explored("interrupts enabled", bare),
		lesson.Explored("interrupts disabled", bare, explore.Preemptions(0)),
	},
}

var twoProcessors = lesson.Variant{
	Name:  "two-processors",
	Shows: "Disabling interrupts when there is another processor.",
	Why: `The other processor needs no interrupt to run. This is why multiprocessors need an atomic
		instruction.`,
	Cases: []lesson.Case{
		lesson.Explored("both on one processor", placed(0, 0)),
		lesson.Explored("one on each", placed(0, 1)),
	},
}
