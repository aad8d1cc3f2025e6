package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// myMonitor is a buffer that holds one item.
//
// WRITE YOUR OWN HERE. Plain variables are fine inside a monitor, but a use of
// one outside it goes unnoticed.
// Then: go run -tags explore ./examples/exercise monitor
func myMonitor(p *explore.Program) (put func(item int), take func() int) {
	m := lesson.Named(p, "monitor", monitor.New(monitor.Hoare))
	emptied, filled := m.NewCond(), m.NewCond()
	slot, full := 0, false
	put = func(item int) {
		if m.Enter(); full {
			emptied.Wait()
		}
		slot, full = item, true
		filled.Signal() // try leaving this out
		m.Exit()
	}
	take = func() int {
		if m.Enter(); !full {
			filled.Wait()
		}
		item := slot
		full = false
		emptied.Signal()
		m.Exit()
		return item
	}
	return put, take
}
