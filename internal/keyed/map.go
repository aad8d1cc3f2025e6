package keyed

import (
	"hash/maphash"
	"reflect"
	"strings"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Map is one stripe of a [Table], for a user whose keys compete for something, and who so
// has to keep them all under one guard of its own. Every method needs that guard. The zero Map
// is empty.
type Map[K comparable, L any] struct {
	stripe     stripe[K, L]
	entries    *wait.Pool[Entry[K, L]]
	spare      *Entry[K, L] // it saves most visits to the pool
	stringKeys bool
}

var mapSeed = maphash.MakeSeed()

// Hash returns the hash of a Map's key. That may take long, so the caller holds no guard.
func Hash[K comparable](key K) uint64 {
	if cpu.Exploring && cpu.Controlled() { // where each run must do the same
		return 0
	}
	return maphash.Comparable(mapSeed, key)
}

// Find returns key's entry, or nil.
func (m *Map[K, L]) Find(key K, hash uint64) *Entry[K, L] { return m.stripe.find(key, hash) }

// Add makes an entry for a key that has none. Its Lock is as Delete found one, or zero.
func (m *Map[K, L]) Add(key K, hash uint64) *Entry[K, L] {
	if m.entries == nil {
		m.entries, m.stringKeys = wait.Singleton[wait.Pool[Entry[K, L]]](), isString[K]()
	}
	e := m.spare
	m.spare = nil
	if e == nil {
		e = m.entries.Get()
	}
	e.key, e.hash = key, hash
	m.stripe.insert(e)
	return e
}

// Share notes that e has a further user, whose key is given. That one may outlast the first.
func (m *Map[K, L]) Share(e *Entry[K, L], key K) {
	if m.stringKeys {
		e.copyKey(key)
	}
}

// Delete removes e and recycles it.
func (m *Map[K, L]) Delete(e *Entry[K, L]) {
	m.stripe.remove(e)
	e.reset()
	if m.spare == nil {
		m.spare = e
		return
	}
	m.entries.Put(e)
}

// Len returns the number of entries.
func (m *Map[K, L]) Len() int { return m.stripe.entries }

// All yields each key and its lock. The caller may keep the key, so a string is copied.
func (m *Map[K, L]) All(yield func(K, *L) bool) {
	for _, e := range m.stripe.buckets {
		for ; e != nil; e = e.next {
			key := e.key
			if m.stringKeys {
				text := (*string)(unsafe.Pointer(&key))
				*text = strings.Clone(*text)
			}
			if !yield(key, &e.Lock) {
				return
			}
		}
	}
}

func isString[K any]() bool { return reflect.TypeFor[K]().Kind() == reflect.String }
