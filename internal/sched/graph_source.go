package sched

import (
	"path"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/internal/sched/source"
)

// sources gathers where each process has been, for its listing.
type sources struct {
	files  []string
	stacks map[visit][]Place
	frames map[string][]source.Frame // by process, in the order in which it came to them
	starts map[string][]Place        // by process, the stack of its first step
}

type visit struct {
	process string
	site    *site
}

// stack returns the places of a site.
func (s *sources) stack(process string, at *site) []Place {
	places, known := s.stacks[visit{process, at}]
	if known || at == nil {
		return places
	}
	if s.stacks == nil {
		s.stacks, s.frames, s.starts = map[visit][]Place{}, map[string][]source.Frame{}, map[string][]Place{}
	}
	for i, f := range at.user {
		if i < len(at.user)-1 && harness(f) {
			continue
		}
		if !slices.Contains(s.files, f.File) {
			s.files = append(s.files, f.File)
		}
		places = append(places, Place{slices.Index(s.files, f.File), f.Line})
		s.frames[process] = append(s.frames[process], f)
	}
	s.stacks[visit{process, at}] = places
	return places
}

// harness reports whether f is in the course's own code for calling a lesson, which teaches nothing.
func harness(f source.Frame) bool {
	return strings.Contains(f.File, "/examples/internal/lesson/") || strings.Contains(f.File, "/examples/internal/problem/")
}

// noteStart keeps the place of a thread's first step, which shows only once it is made.
func (s *sources) noteStart(t *Thread) {
	if len(t.recent) > 0 && s.starts[t.name] == nil {
		places := s.stack(t.name, t.recent[0].site)
		s.starts[t.name] = places
	}
}

// finish gives g the listings, and the places of the processes that are yet to start.
func (s *sources) finish(g *Graph) {
	for _, file := range s.files {
		g.Files = append(g.Files, path.Base(file))
	}
	for _, state := range g.States {
		for i, p := range state.Processes {
			if p.Stack == nil && p.Status != "finished" && i > 0 {
				state.Processes[i].Stack = s.starts[p.Name]
			}
		}
	}
	g.Listings = map[string][]Listing{}
	for process, frames := range s.frames {
		var list []Listing
		for _, f := range frames {
			first, lines := source.Function(f)
			l := Listing{Place{slices.Index(s.files, f.File), first}, lines}
			if len(lines) > 0 && !slices.ContainsFunc(list, func(other Listing) bool { return other.covers(l) }) {
				list = append(slices.DeleteFunc(list, l.covers), l)
			}
		}
		g.Listings[process] = list
	}
}

func (l Listing) covers(m Listing) bool {
	return l.File == m.File && l.Line <= m.Line && m.Line+len(m.Lines) <= l.Line+len(l.Lines)
}
