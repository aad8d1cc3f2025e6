package lesson

import (
	"fmt"

	"github.com/cerrojo-go/cerrojo/explore"
)

// A Program is what package explore runs.
type Program = func(*explore.Program)

// Plus is an argument for Var.Update.
func Plus(d int) func(int) int { return func(v int) int { return v + d } }

// Array returns the variables name[0] to name[n-1].
func Array[T comparable](p *explore.Program, name string, n int, initial T) []*explore.Var[T] {
	vars := make([]*explore.Var[T], n)
	for i := range vars {
		vars[i] = explore.NewVar(p, fmt.Sprintf("%s[%d]", name, i), initial)
	}
	return vars
}

// Named gives a primitive its name in traces, and returns it.
func Named[T any](p *explore.Program, name string, primitive *T) *T {
	p.Name(name, primitive)
	return primitive
}

// Section returns a critical section, which fails the schedule if two are in it.
func Section(p *explore.Program) func() {
	inside := explore.NewVar(p, "inside", 0)
	return func() {
		p.Assert(inside.Update(Plus(1)) == 1, "two processes are in the critical section")
		inside.Update(Plus(-1))
	}
}

// A Protocol makes the entry and exit code of a lock, for process i.
type Protocol func(p *explore.Program) (enter, exit func(i int))

// Visits has process i go through the critical section rounds[i] times.
func Visits(protocol Protocol, rounds ...int) Program {
	return func(p *explore.Program) {
		enter, exit := protocol(p)
		section := Section(p)
		for i, n := range rounds {
			if n == 0 {
				continue
			}
			p.Go(fmt.Sprint("P", i), func() { repeat(n, func() { enter(i); section(); exit(i) }) })
		}
	}
}

// repeat is no loop, so that the explorer cannot take it for the one in which a process spins.
func repeat(n int, f func()) {
	if n > 0 {
		f()
		repeat(n-1, f)
	}
}
