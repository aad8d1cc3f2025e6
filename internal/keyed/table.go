// Package keyed is the table behind mutex.Keyed and rwlock.Keyed: a lock for each key
// that somebody holds or wants. semaphore.Fair keeps its keys in a [Map], which is one stripe of it.
//
// The table is split into stripes, and every call takes the guard of its key's stripe.
// If the race detector saw that guard, it would think that two readers of a key were
// synchronized, and would miss a write under a read lock. So the table hides from it:
// the guard is taken without its knowledge, the code under the guard is go:norace,
// entries are not recycled under -race, and the locks declare their own happens-before
// edges through [Table.Edges].
package keyed

import (
	"hash/maphash"
	"math/bits"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

const (
	stripesPerProc = 8 // so that two running goroutines seldom meet
	maxStripes     = 64
)

// A Table maps keys to locks of type L, whose zero value is unlocked. Keys are spread
// over stripes, each with a guard of its own. The zero Table is empty.
type Table[K comparable, L any] struct {
	layout cpu.Pointer[layout[K, L]]
}

// A layout is made at the first use, and never changes.
type layout[K comparable, L any] struct {
	edges      [1024]Edges // empty without -race
	seed       maphash.Seed
	stripes    []stripe[K, L] // a power of two of them
	entries    *wait.Pool[Entry[K, L]]
	stringKeys bool
}

// Edges carry happens-before from the ends of a key's holds to later holds. They outlast the
// key's entry, so a few keys share each.
type Edges struct {
	Wrote, Read race.Edge
}

// Edges returns the edges of key. Call it only if race.Enabled, since it hashes the key.
func (t *Table[K, L]) Edges(key K) *Edges {
	l, _, hash := t.locate(key)
	if cpu.Exploring && cpu.Controlled() { // with one hash for all, no two keys could race
		hash = maphash.Comparable(mapSeed, key)
	}
	return &l.edges[hash%uint64(len(l.edges))]
}

// Check panics, in pkg's name, for a key that could never be found again. It also makes
// an uncomparable interface key panic before anything is held.
func Check[K comparable](key K, pkg string) {
	if same := key; same != key {
		panic(pkg + ": key is not equal to itself (NaN)")
	}
}

// Join makes the caller a user of key's lock until Leave or Release.
//
//go:norace
func (t *Table[K, L]) Join(key K) *Entry[K, L] {
	l, s, hash := t.locate(key)
	s.lock()
	e := s.find(key, hash)
	if e == nil {
		e = l.entries.Get()
		e.key, e.hash = key, hash
		e.made.Release()
		s.insert(e)
	}
	e.users++
	if cpu.Exploring && e.users > 1 {
		cpu.ChangeSum(t, key)
	}
	if e.users == 2 {
		s.share(e)
		if l.stringKeys {
			e.copyKey(key)
		}
	}
	s.unlock()
	return e
}

// Leave undoes Join, for a caller who does not hold the lock.
//
//go:norace
func (t *Table[K, L]) Leave(e *Entry[K, L]) {
	s := e.stripe
	s.lock()
	t.leaveAndUnlock(s, e)
}

//go:norace
func (t *Table[K, L]) leaveAndUnlock(s *stripe[K, L], e *Entry[K, L]) {
	e.users--
	last := e.users == 0
	if cpu.Exploring && !last {
		cpu.ChangeSum(t, e.key)
	}
	if last {
		s.remove(e)
	} else if e.users == 1 {
		s.unshare(e)
	}
	s.unlock()
	if last && !race.Enabled {
		e.reset()
		t.layout.Load().entries.Put(e)
	}
}

// Release unlocks key's lock and leaves it. If held says that the lock is not held in the
// way that unlock ends, it does nothing and returns false.
//
//go:norace
func (t *Table[K, L]) Release(key K, held func(*L) bool, unlock func(*L)) bool {
	_, s, hash := t.locate(key)
	s.lock()
	e := s.find(key, hash)
	switch {
	case e == nil || !held(&e.Lock):
		s.unlock()
		return false
	case e.users == 1:
		unlock(&e.Lock) // there is nobody to wake
		t.leaveAndUnlock(s, e)
	default:
		// Wake the next user outside the guard, and stay a user meanwhile so
		// that the lock is not recycled.
		s.unlock()
		unlock(&e.Lock)
		t.Leave(e)
	}
	return true
}

// Waiting adds up waiting over the locks that have more than one user.
//
//go:norace
func (t *Table[K, L]) Waiting(waiting func(*L) int) (n int) {
	l := t.layout.Load()
	for i := 0; l != nil && i < len(l.stripes); i++ {
		s := &l.stripes[i]
		s.lock()
		for e := s.shared; e != nil; e = e.nextShared {
			e.made.Acquire()
			n += waiting(&e.Lock)
		}
		s.unlock()
	}
	if cpu.Exploring {
		cpu.ReadSum(t)
	}
	return n
}

// locate hashes key, which may take long, before any guard is taken.
func (t *Table[K, L]) locate(key K) (l *layout[K, L], s *stripe[K, L], hash uint64) {
	l = t.layout.Load()
	if l == nil {
		l = t.layOut()
	}
	if !cpu.Exploring || !cpu.Controlled() { // where each run must do the same
		hash = maphash.Comparable(l.seed, key)
	}
	return l, &l.stripes[hash>>32&uint64(len(l.stripes)-1)], hash
}

func (t *Table[K, L]) layOut() *layout[K, L] {
	cpu.Recount()
	n := min(1<<bits.Len(uint(cpu.Procs()*stripesPerProc-1)), maxStripes)
	l := &layout[K, L]{entries: wait.Singleton[wait.Pool[Entry[K, L]]](), stringKeys: isString[K]()}
	if cpu.Exploring && cpu.Controlled() {
		n = 1
	} else {
		l.seed = maphash.MakeSeed()
	}
	l.stripes = make([]stripe[K, L], n)
	t.layout.CompareAndSwap(nil, l)
	return t.layout.Load()
}
