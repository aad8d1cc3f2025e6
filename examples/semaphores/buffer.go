package main

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A buffer is a ring of slots.
type buffer struct {
	empty, full  *semaphore.Strong
	lock, unlock func()
	slots        []*explore.Var[int]
	in, out      *explore.Var[int]
}

func newBuffer(p *explore.Program, size int) *buffer {
	lock := sem(p, "lock", 1)
	return &buffer{
		sem(p, "empty", int64(size)), sem(p, "full", 0), lock.Wait, lock.Signal,
		lesson.Array(p, "slot", size, -1), explore.NewVar(p, "in", 0), explore.NewVar(p, "out", 0),
	}
}

// next returns the slot at an index, and advances that.
func (b *buffer) next(index *explore.Var[int]) *explore.Var[int] {
	i := index.Load()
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

func ring(p *explore.Program, size int) (put func(int), take func() int) {
	b := newBuffer(p, size)
	return b.put, b.take
}

func noLock(p *explore.Program, size int) (put func(int), take func() int) {
	b := newBuffer(p, size)
	b.lock, b.unlock = func() {}, func() {}
	return b.put, b.take
}

// With one slot, empty and full never have more than one permit between them.
func oneSlot(p *explore.Program, _ int) (put func(int), take func() int) {
	empty, full, slot := sem(p, "empty", 1), sem(p, "full", 0), explore.NewVar(p, "slot", -1)
	put = func(item int) { empty.Wait(); slot.Store(item); full.Signal() }
	take = func() int { full.Wait(); defer empty.Signal(); return slot.Load() }
	return put, take
}

var producerConsumer = lesson.Variant{
	Name:  "buffer",
	Shows: "Producers and consumers: every item once, in its producer's order.",
	Why: `empty counts the free slots and full the items. With several slots two producers can be past
		empty at once, so the indices need a lock too.`,
	Cases: slices.Concat(
		lesson.Under("one slot", lesson.Cases(problem.Buffer(oneSlot).Properties(1)...)...),
		lesson.Under("two slots", lesson.Cases(problem.Buffer(ring).Properties(2)...)...),
		lesson.Under("two slots and no lock", lesson.Cases(problem.Buffer(noLock).Properties(2)[0])...),
	),
}
