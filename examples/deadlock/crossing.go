package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func car(i int) string      { return fmt.Sprint("car", i+1) }
func quadrant(i int) string { return string(rune('a' + i%4)) }

// Each car needs the quadrant in front of it, and the next. It drives when it has both.
func fourCars(cross func(p *explore.Program, near, far *mutex.Mutex, drive func()), pause func(*explore.Program)) lesson.Program {
	return func(p *explore.Program) {
		var quadrants [4]mutex.Mutex
		driving := lesson.Array(p, "driving", 4, false)
		for i := range quadrants {
			p.Name(quadrant(i), &quadrants[i])
			drive := func() {
				driving[i].Store(true)
				p.Assert(!driving[(i+1)%4].Load() && !driving[(i+3)%4].Load(), "two cars are in one quadrant")
				pause(p)
				driving[i].Store(false)
			}
			p.Go(car(i), func() { cross(p, &quadrants[i], &quadrants[(i+1)%4], drive) })
		}
	}
}

func edgeForward(p *explore.Program, near, far *mutex.Mutex, drive func()) {
	near.Lock()
	p.Yield()
	far.Lock()
	drive()
	near.Unlock()
	far.Unlock()
}

func bothOrNeither(_ *explore.Program, near, far *mutex.Mutex, drive func()) {
	unlock := lesson.Value(deadlock.LockAll(context.Background(), near, far))
	drive()
	unlock()
}

func yield(p *explore.Program) { p.Yield() }

// byDriving gives each car that drives its two quadrants. A trace has no row for each lock of a LockAll.
func byDriving(g *diagram.Allocation, trace []sched.Row) {
	for i := range 4 {
		if slices.Contains(trace[len(trace)-1].Vars, sched.Binding{Name: fmt.Sprintf("driving[%d]", i), Value: "true"}) {
			g.Add(diagram.Holds, car(i), quadrant(i))
			g.Add(diagram.Holds, car(i), quadrant(i+1))
		}
	}
	addSleepers(g, trace)
}

var crossing = lesson.Variant{
	Name:  "crossing",
	Shows: "Four cars reach a crossing together.",
	Why: `Each holds one quadrant and waits for the next, in a circle: car1 for b, which car2 holds,
		and so on round.`,
	Cases: withGraph(lesson.Explored("one quadrant at a time", fourCars(edgeForward, yield), lesson.Coarse), byCalls(1)),
}

var prevention = lesson.Variant{
	Name:  "prevention",
	Shows: "The same cars, with LockAll.",
	Why: `A deadlock needs processes that hold and wait. LockAll lets go instead, so in the graph no
		car that waits holds anything.`,
	Cases: []lesson.Case{
		lesson.Explored("both quadrants or neither", fourCars(bothOrNeither, yield), lesson.Coarse),
		graphOf(lesson.Explored("", fourCars(bothOrNeither, freeze), lesson.Coarse), byDriving),
	},
}
