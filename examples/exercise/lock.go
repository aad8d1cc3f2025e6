package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// myLock is a lock for processes 0 and 1.
//
// WRITE YOUR OWN HERE. Keep what the processes share in Vars, or use the library's
// primitives. Then: go run -tags explore ./examples/exercise lock
func myLock(p *explore.Program) (enter, exit func(i int)) {
	flag, turn := lesson.Array(p, "flag", 2, false), explore.NewVar(p, "turn", 0)
	enter = func(i int) {
		flag[i].Store(true)
		turn.Store(1 - i) // try this line first, and see what happens
		for flag[1-i].Load() && turn.Load() != i {
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}
