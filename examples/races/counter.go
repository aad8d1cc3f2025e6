package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// An adder makes the code for count += d.
type adder func(p *explore.Program, count *explore.Var[int]) func(d int)

// unprotected is what a compiler makes of count++.
func unprotected(_ *explore.Program, count *explore.Var[int]) func(int) {
	return func(d int) {
		register := count.Load()
		count.Store(register + d)
	}
}

// withRegisters is the same, with each process's register in the trace.
func withRegisters(p *explore.Program, count *explore.Var[int]) func(int) {
	registers := map[int]*explore.Var[int]{+1: explore.NewVar(p, "register1", 0), -1: explore.NewVar(p, "register2", 0)}
	return func(d int) {
		registers[d].Store(count.Load())
		count.Store(registers[d].Update(lesson.Plus(d)))
	}
}

func locked(_ *explore.Program, count *explore.Var[int]) func(int) {
	var mu mutex.Mutex
	return func(d int) {
		mu.Lock()
		count.Store(count.Load() + d)
		mu.Unlock()
	}
}

func compareAndSwap(_ *explore.Program, count *explore.Var[int]) func(int) {
	return func(d int) {
		for {
			if old := count.Load(); count.CompareAndSwap(old, old+d) {
				return
			}
		}
	}
}

// upAndDown prints the final count. It shows the schedule if the count is one of those given.
func upAndDown(makeAdd adder, show ...int) lesson.Program {
	return func(p *explore.Program) {
		count := explore.NewVar(p, "count", 5)
		add := makeAdd(p, count)
		p.Go("producer", func() { add(+1) })
		p.Go("consumer", func() { add(-1) })
		p.Finally(func() {
			final := count.Load()
			if slices.Contains(show, final) {
				lesson.Show(p, "count is %d", final)
			}
			p.Printf("%d", final)
		})
	}
}

var counter = lesson.Variant{
	Name:  "counter",
	Shows: "count++ beside count--, from 5.",
	Why: `Each is a load and then a store. If both load 5, the later store undoes the earlier. A lock
		keeps the two steps together; compare-and-swap notices the other store and starts again.`,
	Cases: []lesson.Case{
		lesson.Explored("unprotected", upAndDown(unprotected)),
		lesson.Explored("the increment is lost", upAndDown(withRegisters, 4)),
		lesson.Explored("the decrement is lost", upAndDown(withRegisters, 6)),
		lesson.Explored("neither is lost", upAndDown(withRegisters, 5)),
		lesson.Explored("under a lock", upAndDown(locked)),
		lesson.Explored("compare-and-swap", upAndDown(compareAndSwap)),
	},
}
