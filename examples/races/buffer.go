package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// countedBuffer has one producer and one consumer, so that only count is written by both.
func countedBuffer(makeAdd adder, puts int) lesson.Program {
	return func(p *explore.Program) {
		const size, takes = 2, 1
		slots, count := lesson.Array(p, "slot", size, 0), explore.NewVar(p, "count", 0)
		add := makeAdd(p, count)
		p.Go("producer", func() {
			for in := range puts {
				for count.Load() == size {
				}
				slots[in%size].Store(in + 1)
				add(+1)
			}
		})
		p.Go("consumer", func() {
			for out := range takes {
				for count.Load() == 0 {
				}
				p.Assert(slots[out%size].Load() == out+1, "the consumer took the wrong item")
				add(-1)
			}
		})
		p.Finally(func() {
			n := count.Load()
			p.Assert(n == puts-takes, "count is %d, but the buffer holds %d items", n, puts-takes)
		})
	}
}

var buffer = lesson.Variant{
	Name:  "buffer",
	Shows: "A bounded buffer whose two sides busy-wait on a shared count.",
	Why: `Each side is right by itself, but count++ and count-- race. With a count that is too low an
		item is never taken. With one that is too high, the producer can wait for room that is there.`,
	Cases: []lesson.Case{
		lesson.Explored("two puts and a take", countedBuffer(unprotected, 2)),
		lesson.Explored("a third put, for which there is room", countedBuffer(unprotected, 3)),
		lesson.Explored("the same with compare-and-swap", countedBuffer(compareAndSwap, 3)),
	},
}
