// Package sched runs a program one step at a time, and searches its schedules.
// Under -tags explore the two seams report to it. Package explore is its public face.
//
// Each goroutine of the program is a coroutine (thread.go) that stops before an
// operation on shared state (vars.go, words.go, waits.go): before every one, or only
// before the first of each call of the library, which the stack shows (site.go). An
// execution (execution.go) says which can go next, and a search (exhaustive.go,
// random.go) chooses. Go cannot copy a goroutine, so a search goes back by running
// the program again.
//
// The exhaustive search stops a schedule at a state that it has seen. It cannot
// read a goroutine's variables, but it need not: they follow from what the goroutine
// has observed. So a state is a hash of each goroutine's observations and of the
// last write to each word. An observation includes which write was read. That fixes
// the happens-before order, and with it all plain memory that is free of races.
// rerun.go lets the race detector check that it is.
//
// Observations only grow, so loops need more. loops.go takes a round out of the history
// where the source shows that it left no trace; names.go reads the memory of primitives
// for programs that never end. Both give the graph of states cycles, and fair.go
// looks for one that is fair and gets nothing done.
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
