package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

const size = 2

// A style is the two choices that the author of a bounded buffer has.
type style struct{ retest, signalAlways bool }

func (s style) buffer(p *explore.Program, m *monitor.Monitor) (put func(int), take func() int) {
	notFull, notEmpty := m.NewCond(), m.NewCond()
	var items []int
	waitWhile := func(blocked func() bool, c *monitor.Cond) {
		for first := true; blocked() && (first || s.retest); first = false { // "if", or "while"
			c.Wait()
		}
	}
	put = func(item int) {
		m.Enter()
		waitWhile(func() bool { return len(items) == size }, notFull)
		p.Assert(len(items) < size, "the slot was stolen")
		if items = append(items, item); s.signalAlways || len(items) == 1 {
			notEmpty.Signal()
		}
		m.Exit()
	}
	take = func() (item int) {
		m.Enter()
		waitWhile(func() bool { return len(items) == 0 }, notEmpty)
		p.Assert(len(items) > 0, "the item was stolen")
		if item, items = items[0], items[1:]; s.signalAlways || len(items) == size-1 {
			notFull.Signal()
		}
		m.Exit()
		return item
	}
	return put, take
}

// thirdParty has a second consumer arrive just after the first has been signalled.
func (s style) thirdParty(p *explore.Program, m *monitor.Monitor) {
	put, take := s.buffer(p, m)
	p.Go("consumer", func() { take() })
	p.Go("producer", func() {
		put(1)
		p.Go("newcomer", func() { take() })
		p.Yield()
		put(2)
	})
}

func (s style) twoOfEach(p *explore.Program, m *monitor.Monitor) {
	put, take := s.buffer(p, m)
	lesson.Traffic(p, 1, put, take)
}

// fromFull is the mirror image, in which it is the producers who wait.
func (s style) fromFull(p *explore.Program, m *monitor.Monitor) {
	put, take := s.buffer(p, m)
	for range size {
		put(0)
	}
	for range 2 {
		p.Go("producer", func() { put(1) })
		p.Go("consumer", func() { take() })
	}
}

// handingOver makes the cases of two of each for the disciplines that hand the monitor over.
func handingOver() (cases []lesson.Case) {
	for d := monitor.Hoare; d <= monitor.SignalAndExit; d++ {
		cases = append(cases,
			under(d, disciplines[d]+", two of each", style{}.twoOfEach, lesson.Coarse),
			under(d, disciplines[d]+", two of each, from full", style{}.fromFull, lesson.Coarse))
	}
	return cases
}

var withIf = lesson.Variant{
	Name:  "buffer-if",
	Shows: "The bounded buffer with if, signalling only when the count reaches 1 or N-1.",
	Why: `Three disciplines hand the monitor to the signalled process, who finds what it was promised.
		Under Mesa it only joins the queue, and a third party can get in first.`,
	Cases: append(underEach(style{}.thirdParty, lesson.Coarse), handingOver()...),
}

var withWhile = lesson.Variant{
	Name:  "buffer-while",
	Shows: "Mending the buffer for Mesa.",
	Why: `while stops the theft. But the count can now pass 1 before the signalled consumer runs, so
		the second item brings no signal and the second consumer sleeps
		on. The line numbers in the trace say which condition each signal is for.`,
	Cases: []lesson.Case{
		under(monitor.Mesa, "while, two of each", style{retest: true}.twoOfEach, lesson.Coarse),
		under(monitor.Mesa, "while, and a signal every time", style{true, true}.twoOfEach, lesson.Coarse),
		under(monitor.Mesa, "the same, from full", style{true, true}.fromFull, lesson.Coarse),
	},
}
