package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Knuth is Dijkstra's lock with a turn that goes round: priority runs down from it.
func Knuth(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	stage, turn := lesson.Array(p, "stage", n, outside), explore.NewVar(p, "turn", 0)
	below := func(i int) int { return (i + n - 1) % n }
	firstInLine := func(i int) bool {
		for j := turn.Load(); j != i; j = below(j) {
			if stage[j].Load() != outside {
				return false
			}
		}
		return true
	}
	enter = func(i int, doorwayEnds func()) {
		stage[i].Store(wanting)
		doorwayEnds()
		for !firstInLine(i) || !claimsAlone(stage, i) {
		}
		turn.Store(i)
	}
	exit = func(i int) { turn.Store(below(i)); stage[i].Store(outside) }
	return enter, exit
}
