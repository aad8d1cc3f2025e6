package lesson

import (
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/page"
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
	// Outcomes lists what some schedule must print, for a property that Reaches.
	Outcomes []string
	// Else is searched if this one can be neither proved nor refuted.
	Else *Search

	found *finding
}

// A finding is what a search found, with the steps of its failure or replay.
type finding struct {
	explore.Result
	steps []page.Step
	err   error
}

func (s *Search) once() finding {
	if s.found == nil {
		s.found = new(s.run(false))
	}
	return *s.found
}

// run searches. With onlySafety it goes on past deadlocks and livelocks.
func (s *Search) run(onlySafety bool, more ...explore.Option) (f finding) {
	f.Result, f.err = explore.Run(func(p *explore.Program) {
		sched.Current().OnTrace(func(rows []sched.Row) { f.steps = stepsOf(rows) })
		if onlySafety {
			sched.Current().OnlySafety()
		}
		s.Program(p)
	}, slices.Concat(s.Options, more)...)
	return f
}

func stepsOf(rows []sched.Row) (steps []page.Step) {
	var names []string
	for _, row := range rows {
		names = append(names, row.Goroutine)
	}
	slices.Sort(names)
	for _, row := range rows {
		step := page.Step{
			Process: row.Goroutine, Lane: slices.Index(names, row.Goroutine), Text: row.Text, File: row.File, Line: row.Line,
			Repeats: row.Forever, Fails: row.Text == "FAILS" || strings.HasSuffix(row.Text, " FAILS"),
		}
		for _, v := range row.Vars {
			step.State = append(step.State, page.Value{Name: v.Name, Text: v.Value})
		}
		for _, s := range row.Sleepers {
			step.State = append(step.State, page.Value{Name: "queue of " + s.On, Text: s.Goroutine})
		}
		steps = append(steps, step)
	}
	return steps
}
