package mutex

import (
	"context"
	"maps"
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// keptKeys is the size below which a Keyed does not give its table back.
const keptKeys = 64

const unlockedKey = "mutex: unlock of unlocked key"

// Keyed is a [Mutex] for each value of K. Choose it to serialize work on one
// user, file or row when the keys are not known in advance. The zero value has
// every key unlocked. It must not be copied after first use.
//
// Distinct keys never wait for each other, and a key that nobody holds or wants
// takes no memory. A key that is not equal to itself, such as NaN, could never be
// unlocked, so it panics.
//
// Each key has the ordering of a Mutex: its Unlock happens before its next
// successful lock returns.
type Keyed[K comparable] struct {
	nodes     lockgraph.Keys[K]
	guard     wait.Guard
	locks     map[K]*keyLock
	peak      int        // the most keys that this map has held
	contended []*keyLock // the locks with more than one user
}

type keyLock struct {
	wait.Lock
	users int // the holder and those who want to be
	index int // its place in contended
}

var keyLocks wait.Pool[keyLock]

// Lock locks key, waiting as long as it takes.
func (k *Keyed[K]) Lock(key K) {
	_ = k.LockContext(context.Background(), key) // it cannot be cancelled
}

// LockContext locks key and returns nil, or returns ctx.Err() without the lock.
func (k *Keyed[K]) LockContext(ctx context.Context, key K) (err error) {
	checkKey(key)
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if lockgraph.Enabled {
		defer k.nodes.Want(ctx, key)(&err)
	}
	l := k.join(key)
	if err = l.LockContext(ctx, pkg, wait.Overtaking); err != nil {
		k.leave(key, l)
	}
	return err
}

// TryLock locks key if it can without waiting, and reports whether it did.
func (k *Keyed[K]) TryLock(key K) (ok bool) {
	checkKey(key)
	if lockgraph.Enabled {
		defer k.nodes.Tried(key, &ok)
	}
	l := k.join(key)
	if ok = l.TryLock(); !ok {
		k.leave(key, l)
	}
	return ok
}

// Unlock unlocks key, whichever goroutine locked it. It panics if key is unlocked.
func (k *Keyed[K]) Unlock(key K) {
	checkKey(key)
	if lockgraph.Enabled {
		k.nodes.Release(key)
	}
	k.guard.Lock()
	l := k.locks[key]
	switch {
	case l == nil || l.Free():
		k.guard.Unlock()
		panic(unlockedKey)
	case l.users == 1:
		l.Unlock(unlockedKey) // there is nobody to wake
		k.forget(key, l)
		k.guard.Unlock()
	default:
		// Wake the next user outside the guard, and stay a user meanwhile so
		// that l is not recycled.
		k.guard.Unlock()
		l.Unlock(unlockedKey)
		k.leave(key, l)
	}
}

// Waiting returns how many goroutines are queued, over all keys. Its cost grows
// with the number of contended keys.
func (k *Keyed[K]) Waiting() int {
	k.guard.Lock()
	defer k.guard.Unlock()
	n := 0
	for _, l := range k.contended {
		n += l.Waiting()
	}
	return n
}

// checkKey also makes an uncomparable interface key panic before anything is held.
func checkKey[K comparable](key K) {
	if same := key; same != key {
		panic("mutex: key is not equal to itself (NaN)")
	}
}

func (k *Keyed[K]) join(key K) *keyLock {
	k.guard.Lock()
	defer k.guard.Unlock()
	l := k.locks[key]
	if l == nil {
		if k.locks == nil {
			k.locks = make(map[K]*keyLock)
		}
		l = keyLocks.Get()
		k.locks[key] = l
		k.peak = max(k.peak, len(k.locks))
	}
	if l.users++; l.users == 2 {
		l.index = len(k.contended)
		k.contended = append(k.contended, l)
	}
	return l
}

func (k *Keyed[K]) leave(key K, l *keyLock) {
	k.guard.Lock()
	defer k.guard.Unlock()
	if l.users == 1 {
		k.forget(key, l)
		return
	}
	if l.users--; l.users == 1 {
		last := len(k.contended) - 1
		moved := k.contended[last]
		k.contended[l.index], moved.index = moved, l.index
		k.contended = slices.Delete(k.contended, last, last+1)
	}
}

// forget removes a key whose last user is leaving.
func (k *Keyed[K]) forget(key K, l *keyLock) {
	delete(k.locks, key)
	l.users = 0
	keyLocks.Put(l)
	// A Go map never shrinks, so copy one that is mostly empty.
	if n := len(k.locks); k.peak > keptKeys && n < k.peak/4 {
		small := make(map[K]*keyLock, n)
		maps.Copy(small, k.locks)
		k.locks, k.peak = small, n
		k.contended = append([]*keyLock(nil), k.contended...)
	}
}
