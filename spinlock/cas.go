package spinlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// CAS is the test-and-test-and-set lock (Rudolph and Segall, 1984), with
// compare-and-swap: waiters read the word from their own caches, and write only
// when it looks free. Choose it for a tiny section when throughput is all that
// matters. The zero value is unlocked. It must not be copied after first use.
//
// It promises no order, and a waiter can starve. Each Unlock happens before the
// next successful Lock or TryLock returns.
type CAS struct {
	node lockgraph.Node
	held cpu.Word
}

// Lock locks l.
func (l *CAS) Lock() {
	if lockgraph.Enabled {
		defer l.node.Wait(lockgraph.Write).End(nil)
	}
	if !l.held.CompareAndSwap(0, 1) {
		l.lockSlow()
	}
}

func (l *CAS) lockSlow() {
	var b policy.Backoff
	for b.Compete(); l.held.Load() != 0 || !l.held.CompareAndSwap(0, 1); {
		b.Compete()
	}
}

// TryLock locks l if it is unlocked, and reports whether it did.
func (l *CAS) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	return l.held.Load() == 0 && l.held.CompareAndSwap(0, 1)
}

// Unlock unlocks l. It panics if l is unlocked.
func (l *CAS) Unlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Write)
	}
	if l.held.Load() == 0 {
		panic("spinlock: unlock of unlocked CAS")
	}
	l.held.StoreRelease(0)
}
