package main

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// Each car needs the quadrant in front of it, and the next. It drives when it has both.
func fourCars(cross func(p *explore.Program, near, far *mutex.Mutex, drive func())) lesson.Program {
	return func(p *explore.Program) {
		var quadrants [4]mutex.Mutex
		driving := lesson.Array(p, "driving", 4, false)
		for i := range quadrants {
			p.Name(string(rune('a'+i)), &quadrants[i])
			drive := func() {
				driving[i].Store(true)
				p.Assert(!driving[(i+1)%4].Load() && !driving[(i+3)%4].Load(), "two cars are in one quadrant")
				p.Yield()
				driving[i].Store(false)
			}
			p.Go(fmt.Sprint("car", i+1), func() { cross(p, &quadrants[i], &quadrants[(i+1)%4], drive) })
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

var crossing = lesson.Variant{
	Name:  "crossing",
	Shows: "Four cars reach a crossing together.",
	Why: `Each holds one quadrant and waits for the next, in a circle: car1 for b, which car2 holds,
		and so on round.`,
	Cases: []lesson.Case{
		lesson.Explored("one quadrant at a time", fourCars(edgeForward), lesson.Coarse),
	},
}

var prevention = lesson.Variant{
	Name:  "prevention",
	Shows: "The same cars, with LockAll.",
	Why:   `A deadlock needs processes that hold and wait. LockAll lets go instead.`,
	Cases: []lesson.Case{
		lesson.Explored("both quadrants or neither", fourCars(bothOrNeither), lesson.Coarse),
	},
}
