package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Dekker is for two: a flag each, and a turn that says who gives way.
func Dekker(p *explore.Program, _ int) (enter func(int, func()), exit func(int)) {
	flag := lesson.Array(p, "flag", 2, false)
	turn := explore.NewVar(p, "turn", 1)
	enter = func(i int, doorwayEnds func()) {
		flag[i].Store(true)
		doorwayEnds()
		for flag[1-i].Load() {
			if turn.Load() != i {
				flag[i].Store(false)
				for turn.Load() != i {
				}
				flag[i].Store(true)
			}
		}
	}
	exit = func(i int) { turn.Store(1 - i); flag[i].Store(false) }
	return enter, exit
}
