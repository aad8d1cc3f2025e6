package rwlock

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/keyed"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Keyed is an [RWMutex] for each value of K. Choose it when the users, files or rows
// are not known in advance, and readers of one should not wait for each other. The zero
// value has every key unlocked. It must not be copied after first use.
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
// Each key has the order and the happens-before edges of an RWMutex.
type Keyed[K comparable] struct {
	nodes lockgraph.Keys[K]
	table keyed.Table[K, barging]
}

// Lock takes the write lock of key.
func (k *Keyed[K]) Lock(key K) {
	_ = k.LockContext(context.Background(), key) // it cannot be cancelled
}

// LockContext takes the write lock of key and returns nil, or returns ctx.Err() without it.
func (k *Keyed[K]) LockContext(ctx context.Context, key K) (err error) {
	keyed.Check(key, pkg)
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if lockgraph.Enabled {
		defer k.nodes.WantAs(ctx, key, lockgraph.Write).End(&err)
	}
	k.acquire(key, true, func(l *barging) bool { err = l.lock(ctx); return err == nil })
	return err
}

// TryLock takes the write lock of key if it can without waiting, and reports whether it did.
func (k *Keyed[K]) TryLock(key K) (ok bool) {
	keyed.Check(key, pkg)
	if lockgraph.Enabled {
		defer k.nodes.TriedAs(key, lockgraph.Write, &ok)
	}
	return k.acquire(key, true, (*barging).tryLock)
}

// acquire calls take on the lock of key, and stays a user of that lock only if it returns true.
func (k *Keyed[K]) acquire(key K, writes bool, take func(*barging) bool) (ok bool) {
	e := k.table.Join(key)
	defer func() {
		if !ok { // also if a method of a context panics
			k.table.Leave(e)
		}
	}()
	ok = take(&e.Lock)
	if race.Enabled && ok {
		k.table.Edges(key).Wrote.Acquire()
		if writes {
			k.table.Edges(key).Read.Acquire()
		}
	}
	return ok
}

// Unlock gives up the write lock of key. It panics if that is not held.
func (k *Keyed[K]) Unlock(key K) {
	keyed.Check(key, pkg)
	if lockgraph.Enabled {
		k.nodes.EndWrite(key, false, true)
	}
	if race.Enabled {
		k.table.Edges(key).Wrote.Release()
	}
	if !k.table.Release(key, isWriteLocked, (*barging).unlock) {
		panic(surplusUnlock)
	}
}

// RLock takes a read lock of key.
func (k *Keyed[K]) RLock(key K) {
	_ = k.RLockContext(context.Background(), key) // it cannot be cancelled
}

// RLockContext takes a read lock of key and returns nil, or returns ctx.Err() without it.
func (k *Keyed[K]) RLockContext(ctx context.Context, key K) (err error) {
	keyed.Check(key, pkg)
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	var wish *lockgraph.Wish
	if lockgraph.Enabled {
		wish = k.nodes.WantAs(ctx, key, lockgraph.Read)
		defer wish.End(&err)
	}
	k.acquire(key, false, func(l *barging) bool { err = l.rlock(ctx, wish); return err == nil })
	return err
}

// TryRLock takes a read lock of key if it can without waiting, and reports whether it did.
func (k *Keyed[K]) TryRLock(key K) (ok bool) {
	keyed.Check(key, pkg)
	if lockgraph.Enabled {
		defer k.nodes.TriedAs(key, lockgraph.Read, &ok)
	}
	return k.acquire(key, false, (*barging).tryRLock)
}

// RUnlock gives up a read lock of key. It panics if none is held.
func (k *Keyed[K]) RUnlock(key K) {
	keyed.Check(key, pkg)
	if lockgraph.Enabled {
		k.nodes.ReleaseAs(key, lockgraph.Read)
	}
	if race.Enabled {
		k.table.Edges(key).Read.Release()
	}
	if !k.table.Release(key, isReadLocked, (*barging).runlock) {
		panic(surplusRUnlock)
	}
}

// Waiting returns how many readers and writers are queued, over all keys. Its cost grows
// with the number of keys that have more than one holder or waiter.
func (k *Keyed[K]) Waiting() int { return k.table.Waiting((*barging).waiting) }

func isWriteLocked(l *barging) bool { return l.state.Load()&writing != 0 }

// isReadLocked is exact, since no reader of a key counts itself in before it has looked.
func isReadLocked(l *barging) bool { return readers(l.state.Load()) > 0 }
