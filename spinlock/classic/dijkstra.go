package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// The stages of a process in Dijkstra's and Knuth's locks.
const (
	outside = iota
	wanting
	claiming // it believes that the turn is its own, and checks that it is alone
)

// Dijkstra is the first lock for n processes, from "Solution of a problem in
// concurrent programming control" (1965). Choose it to see progress without
// fairness.
//
// Somebody always gets in, but one waiter can starve. Each Unlock happens before
// the next Lock returns.
type Dijkstra struct {
	stage []cpu.Word // the paper's b and c in one
	turn  cpu.Word   // the paper's k
	ids   ids.Set
}

// NewDijkstra returns a lock for the ids 0 to n-1. It panics if n is out of range.
func NewDijkstra(n int) *Dijkstra {
	return &Dijkstra{ids: ids.New(pkg, n), stage: make([]cpu.Word, n)}
}

// Lock locks l for id.
func (l *Dijkstra) Lock(id int) {
	l.ids.Arrive(pkg, id)
	for b := new(policy.Backoff); ; b.Wait() {
		l.stage[id].Store(wanting)
		for k := l.turn.Load(); k != uint32(id); k = l.turn.Load() {
			if l.stage[k].Load() == outside {
				l.turn.Store(uint32(id))
			} else {
				b.Wait()
			}
		}
		// Several may have taken the turn, one after another.
		l.stage[id].Store(claiming)
		if claimsAlone(l.stage, id) {
			break
		}
	}
	l.ids.Enter(id)
}

// Unlock unlocks l, which id holds.
func (l *Dijkstra) Unlock(id int) {
	l.ids.Leave(pkg, id)
	l.stage[id].Store(outside)
}

// claimsAlone is what excludes: of two that claim, the later sees the earlier.
func claimsAlone(stage []cpu.Word, id int) bool {
	for j := range stage {
		if j != id && stage[j].Load() == claiming {
			return false
		}
	}
	return true
}
