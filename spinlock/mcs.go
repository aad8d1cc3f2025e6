package spinlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// MCS is the queue lock of Mellor-Crummey and Scott (1991), in the form of the K42
// kernel, where the caller passes no node. Each waiter spins on a word of its own, so a
// release invalidates the cache line of only one waiter. Choose it over [Ticket] when
// many processors wait at once. The zero value is unlocked. It must not be copied after
// first use.
//
// It is strictly FIFO. Each Unlock happens before the next successful Lock or
// TryLock returns.
type MCS struct {
	node lockgraph.Node
	// tail is nil when the lock is free, &holder when it is held and nobody
	// waits, and otherwise the link of the last waiter.
	tail   cpu.Pointer[mcsLink]
	holder mcsLink  // stands in for the holder's node, which is reused at once
	turns  cpu.Word // counts handovers, so that waiters can tell a stall
}

type mcsLink struct {
	next cpu.Pointer[mcsNode]
}

type mcsNode struct {
	mcsLink
	granted cpu.Word
	_       [cpu.CacheLine - 16]byte
}

var mcsNodes wait.Pool[mcsNode]

// Lock locks l.
func (l *MCS) Lock() {
	if lockgraph.Enabled {
		defer l.node.Wait(lockgraph.Write).End(nil)
	}
	if !l.tail.CompareAndSwap(nil, &l.holder) {
		l.lockSlow()
	}
}

func (l *MCS) lockSlow() {
	me := mcsNodes.Get()
	before := l.tail.Swap(&me.mcsLink)
	if before != nil {
		before.next.Store(me)
		for b := new(policy.Backoff); me.granted.Load() == 0; {
			b.Watch(&l.turns)
		}
	}

	// We hold the lock. Move our place in the queue from our node into it.
	next := me.next.Load()
	if next == nil {
		l.holder.next.Store(nil)
		if !l.tail.CompareAndSwap(&me.mcsLink, &l.holder) {
			next = me.successor()
		}
	}
	if next != nil {
		l.holder.next.Store(next)
		me.next.Store(nil)
	}
	me.granted.StoreRelease(0)
	mcsNodes.Put(me)
}

// TryLock locks l if nobody holds or awaits it, and reports whether it did.
func (l *MCS) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer l.node.Tried(lockgraph.Write, &ok)
	}
	return l.tail.CompareAndSwap(nil, &l.holder)
}

// Unlock unlocks l. It panics if l is unlocked.
func (l *MCS) Unlock() {
	if lockgraph.Enabled {
		l.node.Release(lockgraph.Write)
	}
	if !l.tail.CompareAndSwap(&l.holder, nil) {
		l.handOver()
	}
}

func (l *MCS) handOver() {
	if l.tail.Load() == nil {
		panic("spinlock: unlock of unlocked MCS")
	}
	next := l.holder.successor()
	l.turns.StoreRelease(l.turns.Load() + 1)
	next.granted.StoreRelease(1)
}

// successor waits for a goroutine that has swapped itself into the tail behind
// k, and is about to say who it is.
func (k *mcsLink) successor() *mcsNode {
	var b policy.Backoff
	for {
		if next := k.next.Load(); next != nil {
			return next
		}
		b.Wait()
	}
}
