package mutex

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// A Mutex is a mutual exclusion lock whose waits can be cancelled. Choose it
// unless you have measured a reason for another lock. The zero value is
// unlocked. It must not be copied after first use.
//
// Waiters queue in FIFO order, but a running goroutine may take the lock ahead of them.
// That stops when the first waiter has waited about 1 ms, or has been woken a few times
// only to find the lock taken: the next Unlock then hands the lock to that waiter. If a
// queue is so long, or its handoffs so slow, that every waiter has waited 1 ms before it is
// first, running goroutines may overtake again after a handoff, for 500 µs at most.
//
// Each Unlock happens before the next successful Lock, TryLock or LockContext returns.
// A call that fails creates no happens-before edge.
type Mutex struct {
	node lockgraph.Node
	lock policy.Lock
}

// Lock locks m, waiting as long as it takes.
func (m *Mutex) Lock() {
	if lockgraph.Enabled {
		defer m.node.Wait(lockgraph.Write).End(nil)
	}
	if !m.lock.State.CompareAndSwap(0, policy.Held) {
		m.lockSlow()
	}
}

// lockSlow does not call policy.Lock.Lock, since each frame costs a mispredicted return after a park.
//
//go:noinline
func (m *Mutex) lockSlow() {
	if !m.lock.Take() {
		_ = m.lock.Acquire(context.Background(), &m.lock, policy.Barging) // it cannot be cancelled
	}
}

// LockContext locks m and returns nil, or returns ctx.Err() without the lock.
func (m *Mutex) LockContext(ctx context.Context) (err error) {
	if lockgraph.Enabled {
		defer m.node.Want(ctx, lockgraph.Write).End(&err)
	}
	return m.lock.LockContext(ctx, pkg, policy.Barging)
}

// TryLock locks m if it can without waiting, and reports whether it did.
func (m *Mutex) TryLock() (ok bool) {
	if lockgraph.Enabled {
		defer m.node.Tried(lockgraph.Write, &ok)
	}
	return m.lock.TryLock()
}

// Unlock unlocks m, whichever goroutine locked it. It panics if m is unlocked.
func (m *Mutex) Unlock() {
	if lockgraph.Enabled {
		m.node.Release(lockgraph.Write)
	}
	s := m.lock.State.Add(policy.Unheld)
	if s != 0 {
		m.unlockSlow(s)
	}
}

//go:noinline
func (m *Mutex) unlockSlow(s uint32) { m.lock.Unlocked(s, "mutex: unlock of unlocked Mutex") }

// Locked reports whether some goroutine holds m. It is for assertions and
// gauges: the answer may be stale at once.
func (m *Mutex) Locked() bool { return !m.lock.Free() }

// Waiting returns how many goroutines are queued for m.
func (m *Mutex) Waiting() int { return m.lock.Waiting() }
