package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A buffer is a ring of slots.
type buffer struct {
	empty, full, lock *semaphore.Strong
	slots             []int
	in, out           int
}

func newBuffer(p *explore.Program, size int) *buffer {
	return &buffer{empty: sem(p, "empty", int64(size)), full: sem(p, "full", 0), lock: sem(p, "lock", 1), slots: make([]int, size)}
}

func (b *buffer) put(item int) {
	b.empty.Wait()
	b.lock.Wait()
	b.slots[b.in], b.in = item, (b.in+1)%len(b.slots)
	b.lock.Signal()
	b.full.Signal()
}

func (b *buffer) take() (item int) {
	b.full.Wait()
	b.lock.Wait()
	item, b.out = b.slots[b.out], (b.out+1)%len(b.slots)
	b.lock.Signal()
	b.empty.Signal()
	return item
}

func twoSlots(p *explore.Program) {
	b := newBuffer(p, 2)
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
	},
}
