package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Knuth is the first lock for n processes in which nobody starves, from
// "Additional comments on a problem in concurrent programming control" (1966).
// Choose it to see what [Dijkstra] lacks: a turn that goes round.
//
// A waiter is overtaken at most 2^(n-1) - 1 times. Each Unlock happens before the
// next Lock returns.
type Knuth struct {
	stage []cpu.Word // the paper's control
	turn  cpu.Word   // the paper's k: priority runs down from it, cyclically
	ids   ids.Set
}

// NewKnuth returns a lock for the ids 0 to n-1. It panics if n is out of range.
func NewKnuth(n int) *Knuth {
	return &Knuth{ids: ids.New(pkg, n), stage: make([]cpu.Word, n)}
}

// Lock locks l for id.
func (l *Knuth) Lock(id int) {
	l.ids.Arrive(pkg, id)
	for b := new(policy.Backoff); ; b.Wait() {
		l.stage[id].Store(wanting)
		for !l.firstInLine(id) {
			b.Watch(&l.turn)
		}
		l.stage[id].Store(claiming)
		if claimsAlone(l.stage, id) {
			break
		}
	}
	l.turn.Store(uint32(id))
	l.ids.Enter(id)
}

// firstInLine reports whether everyone from the turn down to id is outside.
func (l *Knuth) firstInLine(id int) bool {
	for j := int(l.turn.Load()); j != id; j = l.below(j) {
		if l.stage[j].Load() != outside {
			return false
		}
	}
	return true
}

func (l *Knuth) below(id int) int { return (id + len(l.stage) - 1) % len(l.stage) }

// Unlock unlocks l, which id holds.
func (l *Knuth) Unlock(id int) {
	l.ids.Leave(pkg, id)
	l.turn.Store(uint32(l.below(id)))
	l.stage[id].Store(outside)
}
