package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func tasLock(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	enter = func(_ int, doorwayEnds func()) {
		doorwayEnds()
		for taken.Swap(true) {
		}
	}
	exit = func(int) { taken.Store(false) }
	return enter, exit
}

func casLock(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	enter = func(_ int, doorwayEnds func()) {
		doorwayEnds()
		for !taken.CompareAndSwap(false, true) {
		}
	}
	exit = func(int) { taken.Store(false) }
	return enter, exit
}

var tas = lesson.Variant{
	Name:  "tas",
	Shows: "How often can test-and-set overtake a waiter?",
	Why:   `The lock keeps no record of who waits, so the count grows with the run.`,
	Cases: longerRuns(tasLock),
}

var cas = lesson.Variant{
	Name:  "cas",
	Shows: "How often can compare-and-swap overtake a waiter?",
	Why:   `Just as with test-and-set, a failed attempt leaves no trace.`,
	Cases: longerRuns(casLock),
}
