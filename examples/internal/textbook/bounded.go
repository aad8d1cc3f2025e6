package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Bounded is test-and-set with waiting[]: whoever leaves hands the lock to the next in the circle.
func Bounded(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	taken := explore.NewVar(p, "taken", false)
	waiting := lesson.Array(p, "waiting", n, false)
	enter = func(i int, doorwayEnds func()) {
		waiting[i].Store(true)
		doorwayEnds()
		for waiting[i].Load() && taken.Swap(true) {
		}
		waiting[i].Store(false)
	}
	exit = func(i int) {
		for j := (i + 1) % n; j != i; j = (j + 1) % n {
			if waiting[j].Load() {
				waiting[j].Store(false)
				return
			}
		}
		taken.Store(false)
	}
	return enter, exit
}
