package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Filter is Peterson's lock for n: n-1 rooms, each of which keeps back the last to arrive.
func Filter(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	level, victim := lesson.Array(p, "level", n, 0), lesson.Array(p, "victim", n, 0)
	enter = func(i int, doorwayEnds func()) {
		for room := 1; room < n; room++ {
			level[i].Store(room)
			victim[room].Store(i)
			if room == 1 {
				doorwayEnds()
			}
			for j := range n {
				for j != i && level[j].Load() >= room && victim[room].Load() == i {
				}
			}
		}
	}
	exit = func(i int) { level[i].Store(0) }
	return enter, exit
}
