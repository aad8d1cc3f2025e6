package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// An adder makes the code for count += d.
type adder func(count *explore.Var[int]) func(d int)

// unprotected is what a compiler makes of count++.
func unprotected(count *explore.Var[int]) func(int) {
	return func(d int) {
		register := count.Load()
		count.Store(register + d)
	}
}

func locked(count *explore.Var[int]) func(int) {
	var mu mutex.Mutex
	return func(d int) {
		mu.Lock()
		count.Store(count.Load() + d)
		mu.Unlock()
	}
}

func compareAndSwap(count *explore.Var[int]) func(int) {
	return func(d int) {
		for {
			if old := count.Load(); count.CompareAndSwap(old, old+d) {
				return
			}
		}
	}
}

func upAndDown(makeAdd adder) lesson.Program {
	return func(p *explore.Program) {
		count := explore.NewVar(p, "count", 5)
		add := makeAdd(count)
		p.Go("producer", func() { add(+1) })
		p.Go("consumer", func() { add(-1) })
		p.Finally(func() { p.Printf("%d", count.Load()) })
	}
}

var counter = lesson.Variant{
	Name:  "counter",
	Shows: "count++ beside count--, from 5.",
	Why: `Each is a load and then a store. If both load 5, the later store undoes the earlier. A lock
		keeps the two steps together; compare-and-swap notices the other store and starts again.`,
	Cases: []lesson.Case{
		lesson.Explored("unprotected", upAndDown(unprotected)),
		lesson.Explored("under a lock", upAndDown(locked)),
		lesson.Explored("compare-and-swap", upAndDown(compareAndSwap)),
	},
}
