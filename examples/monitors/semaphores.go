package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// fromSemaphores is Hoare's own construction. The right to be inside passes from
// process to process as a signal on one of the three semaphores.
func fromSemaphores() simple {
	entry, urgent, condition := semaphore.NewStrong(1), semaphore.NewStrong(0), semaphore.NewStrong(0)
	var signallers, waiters int
	exit := func() {
		if signallers > 0 {
			urgent.Signal()
		} else {
			entry.Signal()
		}
	}
	wait := func() {
		waiters++
		exit()
		condition.Wait()
		waiters--
	}
	signal := func() {
		if waiters > 0 {
			signallers++
			condition.Signal()
			urgent.Wait()
			signallers--
		}
	}
	return simple{entry.Wait, exit, wait, signal}
}

func allOrders(title string, fresh func() simple) lesson.Case {
	return lesson.Explored(title, func(p *explore.Program) {
		m, done := fresh(), false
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
		allOrders("monitor.Hoare", func() simple { return adapt(monitor.New(monitor.Hoare)) }),
		allOrders("semaphores", fromSemaphores),
	},
}
