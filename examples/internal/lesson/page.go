package lesson

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/page"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A scene is a program to step through, and the schedule that was printed for it, if one was.
type scene struct {
	search   *Search
	schedule string
}

// pageCase is a case as the page shows it.
func (c *command) pageCase(k Case, report Report) page.Case {
	shown := page.Case{Title: k.Title, Result: report.Result, Evidence: report.Evidence}
	if report.Picture != nil {
		shown.Picture = report.Picture.SVG()
	}
	s := report.scene
	if s.search == nil {
		s.search = largestThatFits(k.Searches)
	}
	if s.search == nil || c.html == "" {
		return shown
	}
	if c.graphs[s] == nil {
		c.graphs[s] = s.graph()
	}
	if shown.Graph = c.graphs[s]; s.search.Title != k.Title {
		shown.Situation = s.search.Title
	}
	return shown
}

// largestThatFits picks one of the searches that have been made, or else returns nil.
func largestThatFits(searches []*Search) (best *Search) {
	const fits = sched.MaxStates / 2 // schedules, of which there are fewer than states
	for _, s := range searches {
		if s.found == nil || s.found.err != nil {
			continue
		}
		if n := s.found.Schedules; best == nil || n < fits && n > best.found.Schedules || n < best.found.Schedules && best.found.Schedules >= fits {
			best = s
		}
	}
	return best
}

// graph draws the scene without another search.
func (s scene) graph() (g *sched.Graph) {
	little := explore.MaxSchedules(1)
	if s.schedule != "" {
		little = explore.Replay(s.schedule)
	}
	_, err := explore.Run(func(p *explore.Program) {
		sched.Current().OnGraph(func(drawn *sched.Graph) { g = drawn })
		s.search.Program(p)
	}, append(slices.Clip(s.search.Options), little)...)
	Must(err) // the search has run the same program
	for _, state := range g.States {
		unmask(state.End)
	}
	if g.Printed != nil {
		unmask(g.Printed.End)
	}
	return g
}

// unmask tells an end that comes from Show from a failure.
func unmask(end *sched.End) {
	if end == nil {
		return
	}
	if text := shown.FindStringSubmatch(end.Message); text != nil {
		*end = sched.End{Message: text[1], Sought: true}
	}
}
