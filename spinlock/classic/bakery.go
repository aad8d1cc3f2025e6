package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Bakery is the lock of Lamport's "A new solution of Dijkstra's concurrent
// programming problem" (1974): take a number above all that you see, and let the
// lowest go first. Choose it to study fairness where each variable has one writer.
//
// It is first come, first served: whoever has taken a number enters before anyone
// who starts later. Each Unlock happens before the next Lock returns.
type Bakery struct {
	_        cpu.NoCopy
	choosing []cpu.Word
	number   []cpu.Uint64 // 0 is outside; 64 bits last for centuries
	ids      ids.Set
}

// NewBakery returns a lock for the ids 0 to n-1. It panics if n is out of range.
func NewBakery(n int) *Bakery {
	return &Bakery{ids: ids.New(pkg, n), choosing: make([]cpu.Word, n), number: make([]cpu.Uint64, n)}
}

// Lock locks l for id.
func (l *Bakery) Lock(id int) {
	l.ids.Arrive(pkg, id)

	l.choosing[id].Store(up)
	var mine uint64
	for j := range l.number {
		mine = max(mine, l.number[j].Load())
	}
	mine++
	l.number[id].Store(mine)
	l.choosing[id].Store(down)

	for j := range l.number {
		var b policy.Backoff
		for l.choosing[j].Load() == up { // j may be about to take our number too
			b.Wait()
		}
		for l.ahead(j, id, mine) {
			b.Wait()
		}
	}
	l.ids.Enter(id)
}

// ahead reports whether j goes before id, whose number is mine. Ties go by id.
func (l *Bakery) ahead(j, id int, mine uint64) bool {
	theirs := l.number[j].Load()
	return theirs != 0 && (theirs < mine || theirs == mine && j < id)
}

// Unlock unlocks l, which id holds.
func (l *Bakery) Unlock(id int) {
	l.ids.Leave(pkg, id)
	l.number[id].Store(0)
}
