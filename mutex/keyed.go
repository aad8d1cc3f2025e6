package mutex

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/keyed"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

const unlockedKey = "mutex: unlock of unlocked key"

// Keyed is a [Mutex] for each value of K. Choose it to serialize work on one
// user, file or row when the keys are not known in advance. The zero value has
// every key unlocked. It must not be copied after first use.
//
// Distinct keys never wait for each other, and a key that nobody holds or wants takes
// no memory. The table itself takes 1 to 8 KiB from its first use on. A key that is not
// equal to itself, such as NaN, could never be unlocked, so a call with such a key
// panics.
//
// If K is a string type, the bytes of a key are not read after you have unlocked it, or
// after your call to lock it has failed. So the key may point into a buffer that you
// then reuse, as the strings of some web frameworks do. A key of any other type is kept
// as it was given until no goroutine holds or wants it. The bytes of a string inside
// such a key, as in a struct or an interface, must not change before then.
//
// Each key has the ordering of a Mutex: its Unlock happens before its next
// successful lock returns.
type Keyed[K comparable] struct {
	nodes lockgraph.Keys[K]
	table keyed.Table[K, policy.Lock]
}

// Lock locks key, waiting as long as it takes.
func (k *Keyed[K]) Lock(key K) {
	if lockgraph.Enabled || race.Enabled {
		_ = k.LockContext(context.Background(), key) // it cannot be cancelled
		return
	}
	keyed.Check(key, pkg)
	if cpu.Exploring {
		cpu.BeginStep()
	}
	k.table.Join(key).Lock.Lock(policy.Barging)
}

// LockContext locks key and returns nil, or returns ctx.Err() without the lock.
func (k *Keyed[K]) LockContext(ctx context.Context, key K) (err error) {
	keyed.Check(key, pkg)
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if lockgraph.Enabled {
		defer k.nodes.Want(ctx, key)(&err)
	}
	e := k.table.Join(key)
	locked := false
	defer func() { k.finish(e, key, locked) }() // also if a method of ctx panics
	err = e.Lock.LockContext(ctx, pkg, policy.Barging)
	locked = err == nil
	return err
}

// TryLock locks key if it can without waiting, and reports whether it did.
func (k *Keyed[K]) TryLock(key K) (ok bool) {
	keyed.Check(key, pkg)
	if lockgraph.Enabled {
		defer k.nodes.Tried(key, &ok)
	}
	e := k.table.Join(key)
	ok = e.Lock.TryLock()
	k.finish(e, key, ok)
	return ok
}

// finish ends an attempt to lock key, whose entry the caller has joined.
func (k *Keyed[K]) finish(e *keyed.Entry[K, policy.Lock], key K, locked bool) {
	if !locked {
		k.table.Leave(e)
	} else if race.Enabled {
		k.table.Edges(key).Wrote.Acquire()
	}
}

// Unlock unlocks key, whichever goroutine locked it. It panics if key is unlocked.
func (k *Keyed[K]) Unlock(key K) {
	keyed.Check(key, pkg)
	if !k.release(key) {
		panic(unlockedKey)
	}
}

// release unlocks key, or returns false if it is unlocked.
func (k *Keyed[K]) release(key K) bool {
	if lockgraph.Enabled {
		k.nodes.Release(key)
	}
	if race.Enabled {
		k.table.Edges(key).Wrote.Release()
	}
	return k.table.Release(key, keyIsLocked, unlockKey)
}

func keyIsLocked(l *policy.Lock) bool { return !l.Free() }

func unlockKey(l *policy.Lock) { l.Unlock(unlockedKey) }

// Waiting returns how many goroutines are queued, over all keys. Its cost grows
// with the number of contended keys.
func (k *Keyed[K]) Waiting() int { return k.table.Waiting((*policy.Lock).Waiting) }
