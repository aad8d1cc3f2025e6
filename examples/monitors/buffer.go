package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
)

const size = 2

// A style is the two choices that the author of a bounded buffer has.
type style struct{ retest, signalAlways bool }

func (s style) buffer(p *explore.Program, m *monitor.Monitor) (put func(int), take func() int) {
	notFull, notEmpty := lesson.Named(p, "notFull", m.NewCond()), lesson.Named(p, "notEmpty", m.NewCond())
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

// as is the buffer as a solution under a discipline.
func (s style) as(d monitor.Discipline) problem.Buffer {
	return func(p *explore.Program, _ int) (put func(int), take func() int) {
		return s.buffer(p, lesson.Named(p, "monitor", monitor.New(d)))
	}
}

// twoOfEach has two producers and two consumers. From empty it is the consumers who wait,
// and from full the producers.
func (s style) twoOfEach(d monitor.Discipline, title string, filled int) lesson.Case {
	return lesson.Explored(title, problem.Traffic{Size: size, Filled: filled, Puts: []int{1, 1}, Takes: []int{1, 1}}.Through(s.as(d)), lesson.Coarse)
}

func (s style) correct(d monitor.Discipline, title string) []lesson.Case {
	return lesson.Under(title, append(lesson.Cases(s.as(d).Properties(size)...),
		s.twoOfEach(d, "two of each", 0), s.twoOfEach(d, "two of each, from full", size))...)
}

// handingOver makes the cases for the disciplines that hand the monitor over.
func handingOver() (cases []lesson.Case) {
	for d := monitor.Hoare; d <= monitor.SignalAndExit; d++ {
		cases = append(cases, style{}.correct(d, disciplines[d])...)
	}
	return cases
}

var withIf = lesson.Variant{
	Name:  "buffer-if",
	Shows: "The bounded buffer with if, signalling only when the count reaches 1 or N-1.",
	Why: `Three disciplines hand the monitor to the signalled process, who finds what it was promised.
		Under Mesa it only joins the queue, and a third party can get in first.`,
	Cases: append(underEach(style{}.thirdParty), handingOver()...),
}

var withWhile = lesson.Variant{
	Name:  "buffer-while",
	Shows: "Mending the buffer for Mesa.",
	Why: `while stops the theft. But the count can now pass 1 before the signalled consumer runs, so
		the second item brings no signal and the second consumer sleeps on.`,
	Cases: append([]lesson.Case{style{retest: true}.twoOfEach(monitor.Mesa, "while, two of each", 0)},
		style{true, true}.correct(monitor.Mesa, "while, and a signal every time")...),
}
