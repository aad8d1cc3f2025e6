package spinlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// Ticket is the ticket lock (Mellor-Crummey and Scott, 1991): take a number and
// wait until it is called. Choose it for a tiny section that must be fair, with no
// more goroutines than processors. The zero value is unlocked. It must not be
// copied after first use.
//
// It is strictly FIFO. Each Unlock happens before the next successful Lock or
// TryLock returns.
type Ticket struct {
	node    lockgraph.Node
	next    cpu.Word // the number that the next arrival takes
	serving cpu.Word // the number that may hold the lock; only its holder writes it
}

// Lock locks l.
func (l *Ticket) Lock() {
	if lockgraph.Enabled {
		defer l.node.Wait(lockgraph.Write).End(nil)
	}
	mine := l.next.Add(1) - 1
	if l.serving.Load() != mine {
		l.await(mine)
	}
}

func (l *Ticket) await(mine uint32) {
	var b policy.Backoff
	for l.serving.Load() != mine {
		b.Watch(&l.serving)
	}
}

// TryLock locks l if nobody holds or awaits it, and reports whether it did.
func (l *Ticket) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	now := l.serving.Load()
	return l.next.CompareAndSwap(now, now+1)
}

// Unlock unlocks l. It panics if l is unlocked.
func (l *Ticket) Unlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Write)
	}
	now := l.serving.Load()
	if now == l.next.Load() {
		panic("spinlock: unlock of unlocked Ticket")
	}
	l.serving.StoreRelease(now + 1)
}
