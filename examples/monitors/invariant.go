package main

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func halfATransfer(p *explore.Program, m *monitor.Monitor) {
	from, to, open := 100, 0, false
	opened := m.NewCond()
	m.SetInvariant(func() error {
		if from+to != 100 {
			return fmt.Errorf("the accounts add up to %d", from+to)
		}
		return nil
	})
	p.Go("teller", func() { m.Do(func() { open = true; opened.Signal() }) })
	p.Go("customer", func() {
		m.Do(func() {
			from -= 30
			for !open {
				opened.Wait() // the bug: others can see the money in neither account
			}
			to += 30
		})
	})
}

var invariant = lesson.Variant{
	Name:  "invariant",
	Shows: "An invariant catches a wait in the middle of an update.",
	Why:   `A wait gives the monitor up just as leaving does, so the invariant must hold there too.`,
	Cases: []lesson.Case{
		under(monitor.Mesa, "a transfer that waits halfway", halfATransfer),
	},
}
