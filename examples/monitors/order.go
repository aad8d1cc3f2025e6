package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// A simple is what this program needs of a monitor with one condition.
type simple struct{ enter, exit, wait, signal func() }

func whoRunsNext(p *explore.Program, m simple) {
	p.Go("signaller", func() {
		p.Go("waiter", func() { m.enter(); m.wait(); p.Printf("W"); m.exit() })
		p.Quiesce()
		m.enter()
		p.Go("newcomer", func() { m.enter(); p.Printf("N"); m.exit() })
		p.Quiesce()
		m.signal()
		p.Printf("S")
		m.exit()
	})
}

func adapt(m *monitor.Monitor) simple {
	c := m.NewCond()
	return simple{m.Enter, m.Exit, c.Wait, c.Signal}
}

var order = lesson.Variant{
	Name:  "order",
	Shows: "S signals W while N queues to enter. Who runs when?",
	Why:   `That order is all that the disciplines differ in.`,
	Cases: underEach(func(p *explore.Program, m *monitor.Monitor) { whoRunsNext(p, adapt(m)) }),
}
