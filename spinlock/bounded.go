package spinlock

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/ids"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Bounded is test-and-set with bounded waiting: the waiting[] algorithm (Burns, 1978)
// of the operating-systems textbooks. Choose it for a fixed set of workers that must
// not starve. Each worker has an id from 0 to n-1, and only one goroutine at a time may
// use an id. A Bounded must not be copied after first use.
//
// Unlock hands the lock to the next waiting id in cyclic order. So once a waiter has
// set its flag in waiting[], at most n-1 others enter before it. Each Unlock happens
// before the next successful Lock or TryLock returns.
type Bounded struct {
	node    lockgraph.Node
	lock    cpu.Word
	waiting []cpu.Word
	turns   cpu.Word // counts handovers, so that waiters can tell a stall
	ids     ids.Set
}

// NewBounded returns a lock for the ids 0 to n-1. It panics unless n is from 1
// to 1,048,576.
func NewBounded(n int) *Bounded {
	return &Bounded{ids: ids.New(pkg, n), waiting: make([]cpu.Word, n)}
}

// Lock locks l for id. It panics if id is out of range, or already holds or awaits l.
func (l *Bounded) Lock(id int) {
	if lockgraph.Enabled && l.ids.Idle(pkg, id) {
		defer l.node.Wait(lockgraph.Write).End(nil)
	}
	l.ids.Arrive(pkg, id)
	l.waiting[id].Store(1)
	var b policy.Backoff
	for l.waiting[id].Load() == 1 && l.lock.Swap(1) == 1 {
		b.Watch(&l.turns)
	}
	l.waiting[id].StoreRelease(0)
	l.ids.Enter(id)
}

// TryLock locks l for id if it is unlocked, and reports whether it did. It panics
// if id is out of range.
func (l *Bounded) TryLock(id int) (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	if !l.ids.Idle(pkg, id) || l.lock.Swap(1) == 1 {
		return false
	}
	l.ids.Enter(id)
	return true
}

// Unlock unlocks l. It panics unless id holds l.
func (l *Bounded) Unlock(id int) {
	l.ids.Leave(pkg, id)
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Write)
	}
	n := len(l.waiting)
	for j := (id + 1) % n; j != id; j = (j + 1) % n {
		if l.waiting[j].Load() == 1 {
			l.turns.StoreRelease(l.turns.Load() + 1)
			l.waiting[j].StoreRelease(0) // the lock word stays set: it is j's now
			return
		}
	}
	l.lock.StoreRelease(0)
}

// Locker returns a sync.Locker that locks and unlocks l for id. It panics if id is
// out of range.
func (l *Bounded) Locker(id int) sync.Locker {
	l.ids.Check(pkg, id)
	return boundedLocker{l, id}
}

type boundedLocker struct {
	l  *Bounded
	id int
}

func (b boundedLocker) Lock()   { b.l.Lock(b.id) }
func (b boundedLocker) Unlock() { b.l.Unlock(b.id) }
