package classic

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Peterson is the lock of Peterson's "Myths about the mutual exclusion problem"
// (1981). Choose it as the shortest correct lock for two processes. The ids are
// 0 and 1, and the zero value is unlocked.
//
// Once a waiter has given the turn away, the other side enters at most once
// before it. Each Unlock happens before the next Lock returns.
type Peterson struct {
	flag [2]cpu.Word // who wants to enter
	turn cpu.Word    // who goes first if both do
	ids  [2]cpu.Word
}

// Lock locks l for id.
func (l *Peterson) Lock(id int) {
	ids.Set(l.ids[:]).Arrive(pkg, id)
	other := 1 - id
	var b policy.Backoff

	l.flag[id].Store(up)
	l.turn.Store(uint32(other))
	for l.flag[other].Load() == up && l.turn.Load() == uint32(other) {
		b.Wait()
	}
	ids.Set(l.ids[:]).Enter(id)
}

// Unlock unlocks l, which id holds.
func (l *Peterson) Unlock(id int) {
	ids.Set(l.ids[:]).Leave(pkg, id)
	l.flag[id].Store(down)
}
