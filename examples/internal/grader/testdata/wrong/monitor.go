package main

import (
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// The item is read after the monitor is left.
func myMonitor(_ *explore.Program, size int) (put func(item int), take func() int) {
	var m monitor.Monitor
	changed := m.NewCond()
	slots, in, out := make([]int, size), 0, 0
	put = func(item int) {
		m.Enter()
		for in-out == size {
			changed.Wait()
		}
		slots[in%size] = item
		in++
		changed.Broadcast()
		m.Exit()
	}
	take = func() int {
		m.Enter()
		for in == out {
			changed.Wait()
		}
		mine := out % size
		out++
		changed.Broadcast()
		m.Exit()
		return slots[mine]
	}
	return put, take
}
