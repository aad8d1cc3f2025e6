package main

import (
	"context"
	"fmt"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
)

// Each car needs the quadrant in front of it, and the next.
func fourCars(cross func(p *explore.Program, near, far *mutex.Mutex)) lesson.Program {
	return func(p *explore.Program) {
		var quadrants [4]mutex.Mutex
		for i := range quadrants {
			p.Name(string(rune('a'+i)), &quadrants[i])
			p.Go(fmt.Sprint("car", i+1), func() { cross(p, &quadrants[i], &quadrants[(i+1)%4]) })
		}
	}
}

func edgeForward(p *explore.Program, near, far *mutex.Mutex) {
	near.Lock()
	p.Yield()
	far.Lock()
	near.Unlock()
	far.Unlock()
}

func bothOrNeither(p *explore.Program, near, far *mutex.Mutex) {
	unlock := lesson.Value(deadlock.LockAll(context.Background(), near, far))
	p.Yield()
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
