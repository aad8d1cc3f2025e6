package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
)

// stream sets one writer against two readers who come back for ever, or the other way round.
func stream(name string, fresh problem.Readers, reads bool, options ...explore.Option) lesson.Case {
	title := map[bool]string{true: "a writer among readers", false: "a reader among writers"}[reads]
	return lesson.Explored(name+", "+title, func(p *explore.Program) {
		l := fresh(p)
		read := func() {
			l.RLock()
			p.Yield()
			l.RUnlock()
		}
		write := func() {
			l.Lock()
			p.Yield()
			l.Unlock()
		}
		stream, victim := read, write
		if !reads {
			stream, victim = write, read
		}
		p.Forever("first", stream)
		p.Forever("second", stream)
		p.Go("victim", victim)
	}, append(options, lesson.Coarse)...)
}

// relay asks the same of the library's locks, whose states are too many for a program
// that never ends. It counts how many of a stream get in before a victim who came first.
func relay(name string, fresh problem.Readers) []lesson.Case {
	report := func(p *explore.Program, passed int) { p.Printf("overtaken by %d of %d", passed, problem.Successors) }
	return lesson.Under(name,
		lesson.Explored("a writer among readers", fresh.Relay(true, report)),
		lesson.Explored("a reader among writers", fresh.Relay(false, report)))
}

// correct asks what every solution must do, whoever it favours.
func correct(name string, fresh problem.Readers) []lesson.Case {
	return lesson.Under(name, lesson.Cases(fresh.Properties()...)...)
}

// fromLibrary asks everything of one of the library's locks.
func fromLibrary[L any, P interface {
	*L
	problem.RW
}](name string) []lesson.Case {
	fresh := func(p *explore.Program) problem.RW { return P(lesson.Named(p, "lock", new(L))) }
	return append(correct(name, fresh), relay(name, fresh)...)
}
