package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Peterson is for two: raise your flag, and give the turn away.
func Peterson(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	flag := lesson.Array(p, "flag", 2, false)
	turn := explore.NewVar(p, "turn", 0)
	enter = func(i int, doorwayEnds func()) {
		flag[i].Store(true)
		turn.Store(1 - i)
		doorwayEnds()
		for flag[1-i].Load() && turn.Load() != i {
		}
	}
	exit = func(i int) { flag[i].Store(false) }
	return enter, exit
}
