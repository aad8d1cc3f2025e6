package textbook

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// The stages of a process in Dijkstra's and Knuth's locks.
const (
	outside  = "outside"
	wanting  = "wanting"
	claiming = "claiming"
)

// Dijkstra is the first lock for n: take the turn when its owner is outside, and then
// check that nobody else has done the same.
func Dijkstra(p *explore.Program, n int) (enter func(int, func()), exit func(int)) {
	stage, turn := lesson.Array(p, "stage", n, outside), explore.NewVar(p, "turn", 0)
	enter = func(i int, doorwayEnds func()) {
		stage[i].Store(wanting)
		doorwayEnds()
		for {
			for k := turn.Load(); k != i; k = turn.Load() {
				if stage[k].Load() == outside {
					turn.Store(i)
				}
			}
			if claimsAlone(stage, i) {
				return
			}
		}
	}
	exit = func(i int) { stage[i].Store(outside) }
	return enter, exit
}

// claimsAlone is what excludes: of two that claim, the later sees the earlier.
func claimsAlone(stage []*explore.Var[string], i int) bool {
	stage[i].Store(claiming)
	for j := range stage {
		if j != i && stage[j].Load() == claiming {
			stage[i].Store(wanting)
			return false
		}
	}
	return true
}
