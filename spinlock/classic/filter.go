package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Filter is Peterson's lock for n processes (1981): n-1 waiting rooms, each of
// which keeps back the last to arrive. Choose it to study how a lock for two
// generalizes.
//
// Nobody starves, but a slow waiter can be overtaken any number of times. Each
// Unlock happens before the next Lock returns.
type Filter struct {
	_      cpu.NoCopy
	level  []cpu.Word // the room that each id has reached; 0 is outside
	victim []cpu.Word // the last id to arrive in each room
	ids    ids.Set
}

// NewFilter returns a lock for the ids 0 to n-1. It panics if n is out of range.
func NewFilter(n int) *Filter {
	return &Filter{ids: ids.New(pkg, n), level: make([]cpu.Word, n), victim: make([]cpu.Word, n)}
}

// Lock locks l for id.
func (l *Filter) Lock(id int) {
	l.ids.Arrive(pkg, id)
	for room := 1; room < len(l.level); room++ {
		l.level[id].Store(uint32(room))
		l.victim[room].Store(uint32(id))
		var b policy.Backoff
		for l.anotherReached(room, id) && l.victim[room].Load() == uint32(id) {
			b.Wait()
		}
	}
	l.ids.Enter(id)
}

func (l *Filter) anotherReached(room, id int) bool {
	for j := range l.level {
		if j != id && l.level[j].Load() >= uint32(room) {
			return true
		}
	}
	return false
}

// Unlock unlocks l, which id holds.
func (l *Filter) Unlock(id int) {
	l.ids.Leave(pkg, id)
	l.level[id].Store(0)
}
