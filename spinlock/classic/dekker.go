package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Dekker is the first correct lock for two processes (in Dijkstra, "Cooperating
// sequential processes", 1965). Choose it to study how a turn breaks the tie
// between two raised flags. The ids are 0 and 1, and the zero value is unlocked.
//
// Nobody starves, but while one side has lowered its flag the other can enter
// any number of times. Each Unlock happens before the next Lock returns.
type Dekker struct {
	flag [2]cpu.Word // who wants to enter
	turn cpu.Word    // who may insist
	ids  [2]cpu.Word
}

// Lock locks l for id.
func (l *Dekker) Lock(id int) {
	ids.Set(l.ids[:]).Arrive(pkg, id)
	other := 1 - id
	var b policy.Backoff

	l.flag[id].Store(up)
	for l.flag[other].Load() == up {
		if l.turn.Load() == uint32(id) {
			b.Wait() // the other will give way
			continue
		}
		l.flag[id].Store(down)
		for l.turn.Load() != uint32(id) {
			b.Wait()
		}
		l.flag[id].Store(up)
	}
	ids.Set(l.ids[:]).Enter(id)
}

// Unlock unlocks l, which id holds.
func (l *Dekker) Unlock(id int) {
	ids.Set(l.ids[:]).Leave(pkg, id)
	l.turn.Store(uint32(1 - id))
	l.flag[id].Store(down)
}
