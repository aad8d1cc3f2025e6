// Package sched runs a program one step at a time, and searches its schedules. Under
// -tags explore packages cpu and wait report each step of the primitives to it. Package
// explore is its public API.
//
// Each goroutine of the program is a coroutine (thread.go) that stops before an
// operation on shared state (vars.go, words.go, waits.go). With InsidePrimitives it
// stops before every such operation. Otherwise it stops only before the first one in
// each call of the library, and finds where a call begins by looking at the stack
// (site.go). An execution (execution.go) says which can go next, and a search
// (exhaustive.go, random.go) chooses. Go cannot copy a goroutine, so a search goes back
// by running the program again.
//
// The exhaustive search stops a schedule at a state that it has seen. It cannot
// read a goroutine's variables, but it need not: they follow from what the goroutine
// has observed. So a state is a hash of each goroutine's observations and of the
// last write to each word. An observation includes which write was read. That fixes
// the happens-before order, and with it all plain memory that is free of races.
// rerun.go lets the race detector check that it is.
//
// A goroutine's list of observations only grows, so by that hash alone a loop would
// never come back to the same state. Two things mend that. loops.go forgets a round of
// a loop if the source shows that the round changed nothing, and names.go hashes the
// memory of the primitives themselves for programs that never end. The graph of states
// can then have cycles, and fair.go looks for a cycle that is fair and makes no
// progress. shortest.go then looks in the graph for a shorter way to the failure.
//
// What varies between real runs must vary here too, or there is no proof: see order.go,
// sums.go and source/chance.go.
package sched

import "hash/maphash"

// mix is the step of every hash here. It ends in the finalizer of SplitMix64.
func mix(h, v uint64) uint64 {
	x := h*0x9E3779B97F4A7C15 + v + 1
	x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
	x = (x ^ x>>27) * 0x94D049BB133111EB
	return x ^ x>>31
}

func hashText(text string) uint64 { return maphash.String(seed, text) }

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
