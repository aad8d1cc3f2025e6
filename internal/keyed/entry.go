package keyed

import (
	"cmp"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
)

// keptText is the most bytes of buffer that an idle entry keeps for its next key.
const keptText = 1 << 10

// An Entry is a key that is in use, with its lock. All but Lock belongs to the guard of
// its stripe.
type Entry[K comparable, L any] struct {
	made   race.Edge // from its making to each later user
	Lock   L
	key    K
	hash   uint64
	users  int // the holders, and those who want to be
	stripe *stripe[K, L]
	next   *Entry[K, L] // in its bucket
	text   []byte       // the entry's own copy of a string key, once it has one

	nextShared, prevShared *Entry[K, L] // in stripe.shared
}

// copyKey is for a string key that has got a second user. The first user's string may be a
// view of a buffer, which that user is free to overwrite once it has left.
//
//go:norace
func (e *Entry[K, L]) copyKey(equal K) {
	if len(e.text) == 0 {
		e.text = append(e.text, *(*string)(unsafe.Pointer(&equal))...)
		*(*string)(unsafe.Pointer(&e.key)) = unsafe.String(unsafe.SliceData(e.text), len(e.text))
	}
}

// reset drops what belongs to the key.
func (e *Entry[K, L]) reset() {
	var zero K
	e.key, e.stripe, e.next, e.text = zero, nil, nil, e.text[:0]
	if cap(e.text) > keptText {
		e.text = nil
	}
}

// Compare puts the entries of one table in one order, for callers who have joined both.
// Unless two hashes collide, the same keys always get the same order.
func (e *Entry[K, L]) Compare(f *Entry[K, L]) int {
	if e.hash != f.hash {
		return cmp.Compare(e.hash, f.hash)
	}
	return cpu.Compare(e.rank(), f.rank())
}

// rank orders entries whose hashes are equal, as all are in an exploration.
func (e *Entry[K, L]) rank() uintptr {
	return cpu.RankKey(unsafe.Pointer(e), unsafe.Pointer(e.stripe), &e.key)
}

// Collides reports whether the order of e and f may differ the next time that their keys are used.
func (e *Entry[K, L]) Collides(f *Entry[K, L]) bool { return e.hash == f.hash }
