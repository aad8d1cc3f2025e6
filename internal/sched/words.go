package sched

import (
	"fmt"
	"sync/atomic"
	"unsafe"
)

// A Cell is what the scheduler knows of one word of the library.
type Cell struct {
	stamp  uint64 // the path of the thread that changed it last
	writer int    // that thread
	share  uint64 // its term in execution.memory
	root   *root  // the named object that it is part of
	field  string // its place there, when tracing
}

// read makes t observe which write it reads. In an endless program it observes
// the named object instead, but only when it changes the word: whoever takes a
// lock does, before reading plain memory.
func (t *Thread) read(c *Cell, changes bool) {
	if c.root == nil || !t.x.engine.endless {
		if t.seen = mix(t.seen, c.stamp); c.writer != t.id {
			t.recent[len(t.recent)-1].foreign = c.stamp
		}
	} else if changes {
		hash := c.root.hash()
		t.observe(hash)
		t.recent[len(t.recent)-1].foreign = hash
	}
}

func (t *Thread) write(c *Cell) {
	if c.root == nil || !t.x.engine.endless {
		c.stamp, c.writer = t.path, t.id
		t.x.setShare(&c.share, mix(c.stamp, 0))
	}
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
	if p := t.before(op{kind: opWord, object: unsafe.Pointer(w), args: mix(mix(uint64(a), old), v)}); p != nil {
		return p.result
	}
	was, now := w.apply(a, old, v, mask)
	if t.x.tracing {
		t.log(&w.cell, describe(a, was, now))
	}
	if a == Store {
		t.after(0, nil)
	} else {
		t.after(was, nil)
		t.read(&w.cell, now != was)
	}
	if now != was {
		t.write(&w.cell)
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
	if t != nil {
		if p := t.before(op{kind: opWord, object: unsafe.Pointer(p), args: uint64(a)}); p != nil {
			return p.box.(*T)
		}
	}
	var now *T
	for {
		was = p.v.Load()
		if now = was; a == Load || a == CompareAndSwap && was != old {
			break
		}
		if now = v; p.v.CompareAndSwap(was, now) {
			break
		}
	}
	if t != nil {
		if t.x.tracing {
			t.log(nil, fmt.Sprintf("%s pointer, changed: %t", accessNames[a], now != was))
		}
		t.after(bit(was == nil)+2*bit(was == old), was)
		if t.read((*Cell)(&p.cell), false); now != was {
			t.write((*Cell)(&p.cell))
		}
	}
	return was
}

// A Guard is a spinlock that the scheduler treats as a fair blocking one.
type Guard struct {
	held bool
	cell Cell
}

// Lock takes g.
func (t *Thread) Lock(g *Guard) {
	if t.before(op{kind: opGuard, object: unsafe.Pointer(g)}) != nil {
		return
	}
	if t.x.engine.endless && g.cell.root == nil {
		t.Refuse("a program with Forever must Name every primitive that it uses%s", here(place{}).suffix())
	}
	t.after(0, nil)
	t.read(&g.cell, true)
	g.held = true
	t.write(&g.cell)
	t.log(&g.cell, "lock")
}

// Unlock gives g up. It only lets others go on, so it need not be a step.
func (t *Thread) Unlock(g *Guard) {
	if t.probe == nil {
		g.held = false
	}
}

// Fence waits until t's store buffer is empty.
func (t *Thread) Fence() {
	if t.before(op{kind: opFence}) == nil {
		t.after(0, nil)
		t.log(nil, "fence")
	}
}

// Look asks whether a context is done.
func (t *Thread) Look(done func() bool) bool {
	if t.nested {
		return done()
	}
	if p := t.before(op{kind: opLook}); p != nil {
		return p.result != 0
	}
	t.nested = true
	result := done()
	t.nested = false
	t.after(bit(result), nil)
	if result {
		t.log(nil, "context is done")
	} else {
		t.log(nil, "context is live")
	}
	return result
}

// Effect is a step that does f, to something that the scheduler cannot see. f
// returns what t learns by it.
func (t *Thread) Effect(what string, f func() uint64) { t.effect(opEffect, what, f) }

func (t *Thread) effect(kind opKind, what string, f func() uint64) {
	t.before(op{kind: kind})
	t.after(f(), nil)
	t.x.writes++
	t.log(nil, what)
}

// Block is a step that can go once ready is true. f returns what t learns by it.
func (t *Thread) Block(ready func() bool, f func() uint64) {
	if t.x.tracing && t.probe == nil && !t.x.over.Load() && !ready() {
		t.place = here(t.place)
		t.log(nil, sleeps)
	}
	t.before(op{kind: opBlock, ready: ready})
	t.after(f(), nil)
	t.log(nil, wakes)
}

// Late asks whether a deadline of the library has passed. It goes both ways.
func (t *Thread) Late() bool {
	if p := t.before(op{kind: opClock}); p != nil {
		return p.result != 0
	}
	t.after(bit(t.late), nil)
	if t.late {
		t.log(nil, overdue)
	} else {
		t.log(nil, "the waiter is not overdue")
	}
	return t.late
}
