package lesson

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Search is one situation in which a solution is tried. It is run once, however
// many properties ask about it.
type Search struct {
	Title   string
	Program Program
	Options []explore.Option
	// Sleeps says that the right end is for all who are left to be asleep.
	Sleeps bool

	found *finding
}

// A finding is what a search found, with the steps of its failure or replay.
type finding struct {
	explore.Result
	search *Search
	rows   []sched.Row
	err    error
}

func (s *Search) once() finding {
	if s.found == nil {
		s.found = new(s.run(false))
	}
	return *s.found
}

// run searches. With onlySafety it goes on past deadlocks and livelocks.
func (s *Search) run(onlySafety bool, more ...explore.Option) (f finding) {
	f.search = s
	f.Result, f.err = explore.Run(func(p *explore.Program) {
		sched.Current().OnTrace(func(rows []sched.Row) { f.rows = rows })
		if onlySafety {
			sched.Current().OnlySafety()
		}
		s.Program(p)
	}, slices.Concat(s.Options, more)...)
	return f
}
