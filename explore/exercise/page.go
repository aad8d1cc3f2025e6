package exercise

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/page"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A scene is a situation to step through, with the schedule that fails in it or none.
type scene struct {
	*Situation
	schedule string
}

func (r report) writePage(file string) error {
	sheet := page.Page{Title: "exercises"}
	for _, g := range r.Exercises {
		section, graphs := page.Section{Name: g.Name, Shows: g.title}, map[scene]*sched.Graph{}
		if !g.Passed {
			section.Why = oneLine(g.hint)
		}
		for _, f := range g.Properties {
			c := page.Case{Title: f.Name, Result: f.Result, Evidence: f.evidence()}
			if !g.replayed {
				c.Grade = f.mark()
			}
			if at := (scene{f.shown, f.Schedule}); at.Situation != nil {
				if graphs[at] == nil {
					graphs[at] = at.graph(g.focus)
				}
				c.Situation, c.Graph = at.Name, graphs[at]
			}
			section.Cases = append(section.Cases, c)
		}
		sheet.Sections = append(sheet.Sections, section)
	}
	return sheet.WriteFile(file)
}

// graph draws the scene without another search.
func (s scene) graph(focus focus) (g *sched.Graph) {
	little := explore.MaxSchedules(1)
	if s.schedule != "" {
		little = explore.Replay(s.schedule)
	}
	_, _ = s.run(func(t *sched.Thread) { // after an error the page has the text alone
		t.Focus(focus)
		t.OnGraph(func(drawn *sched.Graph) { g = drawn })
	}, little)
	return g
}

// largestThatFits picks a situation whose states a page can hold, or else returns nil.
func (r *searcher) largestThatFits(p *Property) *Situation {
	const fits = sched.MaxStates / 2 // schedules, of which there are fewer than states
	small := slices.DeleteFunc(slices.Clone(p.Situations), func(s *Situation) bool {
		found := r.of(p, s).found
		return !found.Complete() || found.Schedules > fits
	})
	if len(small) == 0 {
		return nil
	}
	return slices.MaxFunc(small, func(a, b *Situation) int { return r.of(p, a).found.Schedules - r.of(p, b).found.Schedules })
}
