package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func firstThenSecond(p *explore.Program, m *monitor.Monitor) {
	happened, done := m.NewCond(), false
	p.Go("P1", func() {
		m.Do(func() {
			p.Printf("first ")
			done = true // a condition forgets a signal, so the monitor must remember
			happened.Signal()
		})
	})
	p.Go("P2", func() {
		m.Do(func() {
			for !done {
				happened.Wait()
			}
			p.Printf("second")
		})
	})
}

var portable = lesson.Variant{
	Name:  "portable",
	Shows: "A single wait that runs unchanged under every discipline.",
	Why: `It assumes only the invariant after a wait, signals last, and never broadcasts. Then it
		cannot tell who runs after a signal.`,
	Cases: underEach(firstThenSecond),
}
