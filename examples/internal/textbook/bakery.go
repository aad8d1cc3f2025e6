package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Bakery is Lamport's: take a number, and wait for all who have a lower one.
func Bakery(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	choosing, number := lesson.Array(p, "choosing", n, false), lesson.Array(p, "number", n, 0)
	ahead := func(j, i, mine int) bool {
		theirs := number[j].Load()
		return theirs != 0 && (theirs < mine || theirs == mine && j < i)
	}
	enter = func(i int, doorwayEnds func()) {
		choosing[i].Store(true)
		mine := 1
		for j := range n {
			mine = max(mine, number[j].Load()+1)
		}
		number[i].Store(mine)
		choosing[i].Store(false)
		doorwayEnds()
		for j := range n {
			for choosing[j].Load() {
			}
			for ahead(j, i, mine) {
			}
		}
	}
	exit = func(i int) { number[i].Store(0) }
	return enter, exit
}
