package sched

import (
	"fmt"
	"sync/atomic"
	"unsafe"
)

// A Cell is what the scheduler knows of one Var, or one word of the library.
type Cell struct {
	stamp  uint64 // the history of the thread that changed it last
	writer int    // that thread
	share  uint64 // its term in execution.memory
	root   *root  // the named object that it is part of
	field  string // its place there, when tracing
}

// stamped reports whether c's state is its stamp. In an endless program that of a named
// object is its memory.
func (t *Thread) stamped(c *Cell) bool { return c.root == nil || !t.x.engine.endless }

// load makes t observe which write it reads. Where there are no stamps it observes
// the named object instead, but only when it changes the word: whoever takes a
// lock does, before reading plain memory.
func (t *Thread) load(c *Cell, changes bool) {
	if t.stamped(c) {
		if t.seen = mix(t.seen, c.stamp); c.writer != t.id {
			t.last().foreign = c.stamp
		}
	} else if changes {
		hash := c.root.hash()
		t.observe(hash)
		t.last().foreign = hash
	}
}

// stamp returns what t's write leaves on a cell. It stands for all that happens before
// the write. In an endless program that would never repeat, and so it stands for less.
func (t *Thread) stamp() uint64 {
	if t.x.engine.endless {
		return t.path
	}
	return t.seen
}

// store notes that t has changed c to a value.
func (t *Thread) store(c *Cell, value uint64) {
	last := t.last()
	if t.stamped(c) {
		if c.stamp == 0 || last.opaque || !t.repeats() {
			c.stamp, c.writer = t.stamp(), t.id
		}
		t.x.setShare(&c.share, mix(c.stamp, value))
	}
	last.changed = true
	t.x.writes++
}

// An Access is an operation on a Word.
type Access uint8

// The accesses. All but Store return the old value.
const (
	Load Access = iota
	Store
	Swap
	Add
	And
	Or
	CompareAndSwap
)

var accessNames = [...]string{"load", "store", "swap", "add", "and", "or", "cas"}

// A Word is an atomic integer of up to 64 bits, inside an exploration or outside.
type Word struct {
	v    atomic.Uint64
	cell Cell
}

// Do makes the access with the operand v, and old for CompareAndSwap. mask is all
// the bits that the word has.
func (w *Word) Do(a Access, old, v, mask uint64) uint64 {
	t := Current()
	if t == nil {
		was, _ := w.apply(a, old, v, mask)
		return was
	}
	var was, now uint64
	if !t.before(op{kind: opWord, object: unsafe.Pointer(w), args: mix(mix(uint64(a), old), v)}) {
		t.synchronize(func() { was, _ = w.apply(a, old, v, mask) })
		return was
	}
	if was, now = w.apply(a, old, v, mask); t.x.tracing {
		t.log(&w.cell, describe(a, was, now))
	}
	if a == Store {
		t.after(0, nil)
	} else {
		t.after(was, nil)
		t.load(&w.cell, now != was)
	}
	if t.last().missed = a == CompareAndSwap && was != old; now != was {
		t.store(&w.cell, now)
	}
	return was
}

func (w *Word) apply(a Access, old, v, mask uint64) (was, now uint64) {
	for {
		was = w.v.Load()
		switch now = was; {
		case a == Load, a == CompareAndSwap && was != old:
			return was, now
		case a == Add:
			now = (was + v) & mask
		case a == And:
			now &= v
		case a == Or:
			now |= v
		default:
			now = v
		}
		if w.v.CompareAndSwap(was, now) {
			return was, now
		}
	}
}

func describe(a Access, was, now uint64) string {
	if was == now {
		return fmt.Sprintf("%s %d", accessNames[a], int64(was))
	}
	return fmt.Sprintf("%s %d → %d", accessNames[a], int64(was), int64(now))
}

// A Pointer is an atomic *T, inside an exploration or outside.
type Pointer[T any] struct {
	v    atomic.Pointer[T]
	cell unnamedCell
}

// An unnamedCell keeps its stamps in a named object too, since an address means
// nothing in the next execution.
type unnamedCell Cell

// Do makes the access, which is none of the arithmetic ones.
func (p *Pointer[T]) Do(a Access, old, v *T) (was *T) {
	t := Current()
	var now *T
	if t == nil {
		was, _ = p.apply(a, old, v)
		return was
	}
	if !t.before(op{kind: opWord, object: unsafe.Pointer(p), args: uint64(a)}) {
		t.synchronize(func() { was, _ = p.apply(a, old, v) })
		return was
	}
	if was, now = p.apply(a, old, v); t.x.tracing {
		t.log(nil, fmt.Sprintf("%s pointer, changed: %t", accessNames[a], now != was))
	}
	t.after(mix(t.identify(unsafe.Pointer(was)), bit(was == old)), nil)
	if t.load((*Cell)(&p.cell), false); now != was {
		t.store((*Cell)(&p.cell), t.identify(unsafe.Pointer(now)))
	}
	return was
}

func (p *Pointer[T]) apply(a Access, old, v *T) (was, now *T) {
	for {
		if was = p.v.Load(); a == Load || a == CompareAndSwap && was != old {
			return was, was
		}
		if p.v.CompareAndSwap(was, v) {
			return was, v
		}
	}
}

// An identity stands for an address, and is the same whenever the history is.
type identity struct {
	address unsafe.Pointer
	id      uint64
}

func (t *Thread) identify(address unsafe.Pointer) uint64 {
	x := t.x
	if address == nil || x.engine.endless {
		return bit(address != nil)
	}
	for _, known := range x.identities {
		if known.address == address {
			return known.id
		}
	}
	x.identities = append(x.identities, identity{address, t.seen})
	return t.seen
}
