package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/monitor/classic"
)

// fromSemaphores is Hoare's own construction. The right to be inside passes from
// process to process as a signal on one of three semaphores.
func fromSemaphores(p *explore.Program) simple {
	m := lesson.Named(p, "monitor", classic.New())
	c := lesson.Named(p, "condition", m.NewCond())
	return simple{m.Enter, m.Exit, c.Wait, c.Signal}
}

func allOrders(title string, fresh func(*explore.Program) simple) lesson.Case {
	return lesson.Explored(title, func(p *explore.Program) {
		m, done := fresh(p), false
		p.Go("waiter", func() {
			if m.enter(); !done {
				p.Printf("w")
				m.wait()
			}
			p.Printf("W")
			m.exit()
		})
		p.Go("signaller", func() { m.enter(); done = true; m.signal(); p.Printf("S"); m.exit() })
		p.Go("newcomer", func() { m.enter(); p.Printf("N"); m.exit() })
	})
}

var homemade = lesson.Variant{
	Name:  "homemade",
	Shows: "A Hoare monitor built from semaphores, beside the real one. w is the start of a wait.",
	Why: `Both allow the same outputs. After a wait, W always comes just before S, and N never comes
		between them.`,
	Cases: []lesson.Case{
		allOrders("monitor.Hoare", func(p *explore.Program) simple {
			return adapt(lesson.Named(p, "monitor", monitor.New(monitor.Hoare)))
		}),
		allOrders("classic.Monitor", fromSemaphores),
	},
}
