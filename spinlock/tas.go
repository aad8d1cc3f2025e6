package spinlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// TAS is the test-and-set lock, which is also the textbook's exchange lock: swap
// a 1 in until a 0 comes out. Choose it for a tiny section that is seldom
// contended. Every attempt writes, so [CAS] does better under contention. The zero
// value is unlocked. It must not be copied after first use.
//
// It promises no order, and a waiter can starve. Each Unlock happens before the
// next successful Lock or TryLock returns.
type TAS struct {
	node lockgraph.Node
	held cpu.Word
}

// Lock locks l.
func (l *TAS) Lock() {
	if lockgraph.Enabled {
		defer l.node.Wait(lockgraph.Write).End(nil)
	}
	if l.held.Swap(1) != 0 {
		l.lockSlow()
	}
}

func (l *TAS) lockSlow() {
	var b policy.Backoff
	for b.Compete(); l.held.Swap(1) != 0; {
		b.Compete()
	}
}

// TryLock locks l if it is unlocked, and reports whether it did.
func (l *TAS) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	return l.held.Swap(1) == 0
}

// Unlock unlocks l. It panics if l is unlocked.
func (l *TAS) Unlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Write)
	}
	if l.held.Load() == 0 {
		panic("spinlock: unlock of unlocked TAS")
	}
	l.held.StoreRelease(0)
}
