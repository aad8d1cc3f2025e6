package problem

import (
	"fmt"
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// A Buffer is a solution to the producer-consumer problem, with room for size items.
type Buffer func(p *explore.Program, size int) (put func(item int), take func() int)

// Properties returns what a bounded buffer must do, at each of the given sizes.
func (b Buffer) Properties(sizes ...int) []exercise.Property {
	items := exercise.Property{Name: "every item once, in order", BrokenBy: safety}
	bounds := exercise.Property{Name: "sleeps when full or empty", BrokenBy: sleeping}
	for _, size := range sizes {
		bounds.Situations = append(bounds.Situations, b.overfill(size), b.overdraw(size))
		items.Situations = append(items.Situations, b.alone(size))
		if size > 2 {
			continue
		}
		bounds.Situations = append(bounds.Situations, b.oneFreeSlot(size))
		items.Situations = append(items.Situations,
			b.search(Traffic{size, 0, []int{1, 1}, []int{1}}),
			b.search(Traffic{size, size, []int{1}, []int{1, 1}}))
		twoWait := []*exercise.Situation{b.search(Traffic{size, 0, []int{2}, []int{1, 1}}), b.search(Traffic{size, size, []int{1, 1}, []int{2}})}
		if size == 1 && len(sizes) > 1 { // the proof at size 2 takes long enough
			twoWait = large(twoWait...)
		}
		items.Situations = slices.Concat(items.Situations, twoWait, large(
			b.search(Traffic{size, 0, []int{4}, []int{4}}),
			b.search(Traffic{size, 0, []int{1, 1}, []int{1, 1}}),
			b.search(Traffic{size, 0, []int{2, 2}, []int{2, 2}})))
	}
	progress := exercise.Property{Name: "nobody waits for ever", BrokenBy: liveness, Situations: items.Situations}
	return []exercise.Property{items, progress, bounds}
}

// alone takes the indices round their ring a few times.
func (b Buffer) alone(size int) *exercise.Situation {
	return &exercise.Situation{Name: fmt.Sprintf("size %d, one process fills and empties it", size), Program: func(p *explore.Program) {
		put, take := b(p, size)
		p.Go("user", func() {
			first := 0
			for _, n := range []int{size, 1, size, size} {
				for i := range n {
					put(first + i)
				}
				for range n {
					item := take()
					p.Assert(item == first, "took %d, but the oldest item is %d", item, first)
					first++
				}
			}
		})
	}}
}

func (b Buffer) overfill(size int) *exercise.Situation {
	return &exercise.Situation{Name: fmt.Sprintf("size %d, and nobody takes", size), Sleeps: true, Program: func(p *explore.Program) {
		put, _ := b(p, size)
		p.Go("producer", func() {
			for item := range size + 1 {
				put(item + 1)
			}
			p.Assert(false, "put returned although the buffer was full")
		})
	}}
}

// oneFreeSlot catches a buffer that grows past its size. One that is kept in a list loses no item by that.
func (b Buffer) oneFreeSlot(size int) *exercise.Situation {
	return &exercise.Situation{Name: fmt.Sprintf("size %d, and two want the one slot that is freed", size), Program: func(p *explore.Program) {
		put, take := b(p, size)
		added := explore.NewVar(p, "added", 0)
		p.Go("consumer", func() {
			for item := range size {
				put(item)
			}
			for i := 1; i <= 2; i++ {
				p.Go(fmt.Sprint("producer", i), func() { put(10 * i); added.Update(lesson.Plus(1)) })
			}
			take()
			p.Quiesce()
			p.Assert(added.Load() < 2, "both puts returned although there was room for one")
			take()
		})
	}}
}

func (b Buffer) overdraw(size int) *exercise.Situation {
	return &exercise.Situation{Name: fmt.Sprintf("size %d, and nobody puts", size), Sleeps: true, Program: func(p *explore.Program) {
		_, take := b(p, size)
		p.Go("consumer", func() { take(); p.Assert(false, "take returned although the buffer was empty") })
	}}
}

// Traffic is a buffer that starts with some items, and how many each producer puts
// and each consumer takes.
type Traffic struct {
	Size, Filled int
	Puts, Takes  []int
}

func (b Buffer) search(t Traffic) *exercise.Situation {
	title := fmt.Sprint("size ", t.Size)
	if t.Filled > 0 {
		title += " starts full"
	}
	if t.Puts != nil {
		title += fmt.Sprintf(", producers put %v, consumers take %v", t.Puts, t.Takes)
	}
	return &exercise.Situation{Name: title, Program: t.Through(b)}
}

// Through requires every item to come out once, and in its producer's order. The items
// of producer 1 are 10, 11 and so on. Those that are there at the start count from 0.
func (t Traffic) Through(b Buffer) lesson.Program {
	return func(p *explore.Program) {
		put, take := b(p, t.Size)
		counts := append([]int{t.Filled}, t.Puts...)
		produce := func(producer int) {
			for n := range counts[producer] {
				put(10*producer + n)
			}
		}
		consume := func(count int) (got []int) {
			for range count {
				item := take()
				p.Assert(item >= 0 && item/10 < len(counts) && item%10 < counts[item/10], "took %d, which nobody had put", item)
				for _, earlier := range got {
					p.Assert(earlier != item, "item %d came out twice", item)
					p.Assert(earlier/10 != item/10 || earlier < item, "item %d came out after %d", item, earlier)
				}
				got = append(got, item)
			}
			return got
		}

		produce(0)
		got := make([][]int, len(t.Takes))
		for i := range t.Puts {
			p.Go(fmt.Sprint("producer", i+1), func() { produce(i + 1) })
		}
		for i, count := range t.Takes {
			p.Go(fmt.Sprint("consumer", i+1), func() { got[i] = consume(count) })
		}
		p.Finally(func() {
			all, total := slices.Concat(got...), 0
			for _, count := range counts {
				total += count
			}
			all = append(all, consume(total-len(all))...)
			for i, item := range all {
				p.Assert(slices.Index(all, item) == i, "item %d came out twice", item)
			}
		})
	}
}
