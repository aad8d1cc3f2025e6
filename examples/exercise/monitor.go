package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// myMonitor is the buffer of myBuffer, in buffer.go, with the same demands. Build it as a monitor.
//
// Use monitors and nothing else: package monitor, under the discipline of your choice and with conditions,
// Await or a Region; or monitor/classic, which is Hoare's.
// main.go has the rules for all exercises.
//
//	go run -tags explore ./examples/exercise monitor
func myMonitor(p *explore.Program, size int) (put func(item int), take func() int) {
	m := lesson.Named(p, "monitor", monitor.New(monitor.Mesa)) // it has Enter and Exit
	c := lesson.Named(p, "c", m.NewCond())                     // an example: it has Wait, Signal and Broadcast
	slots := lesson.Array(p, "slot", size, 0)
	_, _ = c, slots

	put = func(item int) {
		todo(item)
	}
	take = func() (item int) {
		todo()
		return item
	}
	return put, take
}
