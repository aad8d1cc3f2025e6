package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A buffer is a ring of slots.
type buffer struct {
	p            *explore.Program
	empty, full  *semaphore.Strong
	lock, unlock func()
	slots        []*explore.Var[int]
	in, out      *explore.Var[int]
}

func newBuffer(p *explore.Program, size int) *buffer {
	lock := sem(p, "lock", 1)
	return &buffer{
		p, sem(p, "empty", int64(size)), sem(p, "full", 0), lock.Wait, lock.Signal,
		lesson.Array(p, "slot", size, -1), explore.NewVar(p, "in", 0), explore.NewVar(p, "out", 0),
	}
}

// next returns the slot at an index, and advances that.
func (b *buffer) next(index *explore.Var[int]) *explore.Var[int] {
	i := index.Load()
	b.p.Yield()
	index.Store((i + 1) % len(b.slots))
	return b.slots[i]
}

func (b *buffer) put(item int) {
	b.empty.Wait()
	b.lock()
	b.next(b.in).Store(item)
	b.unlock()
	b.full.Signal()
}

func (b *buffer) take() (item int) {
	b.full.Wait()
	b.lock()
	item = b.next(b.out).Load()
	b.unlock()
	b.empty.Signal()
	return item
}

func twoSlots(p *explore.Program) {
	b := newBuffer(p, 2)
	lesson.Traffic(p, 2, b.put, b.take)
}

func noLock(p *explore.Program) {
	b := newBuffer(p, 2)
	b.lock, b.unlock = func() {}, func() {}
	lesson.Traffic(p, 2, b.put, b.take)
}

// With one slot, empty and full never have more than one permit between them.
func oneSlot(p *explore.Program) {
	empty, full, slot := sem(p, "empty", 1), sem(p, "full", 0), 0
	put := func(item int) { empty.Wait(); slot = item; full.Signal() }
	take := func() int { full.Wait(); defer empty.Signal(); return slot }
	lesson.Traffic(p, 2, put, take)
}

var producerConsumer = lesson.Variant{
	Name:  "buffer",
	Shows: "Two producers and two consumers: every item once, in its producer's order.",
	Why: `empty counts the free slots and full the items. With several slots two producers can be past
		empty at once, so the indices need a lock too.`,
	Cases: []lesson.Case{
		lesson.Explored("one slot", oneSlot, lesson.Coarse),
		lesson.Explored("two slots", twoSlots, lesson.Coarse),
		lesson.Explored("two slots and no lock", noLock, lesson.Coarse),
	},
}
