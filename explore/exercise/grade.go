package exercise

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise/internal/answer"
)

// The two properties that every exercise has.
const (
	keepsToTools = "keeps to the tools of the exercise"
	raceFree     = "no race on a plain variable"
)

// The race detector is slow, and needs few schedules to see a race.
var racePasses = []pass{{schedules: 10, until: 1}, {schedules: 100, until: 1}}

const raceTime = 10 * time.Second

func gradeOf(e Exercise, l limits, messages io.Writer) grade {
	r := &searcher{limits: l, properties: e.Properties, searches: map[*Situation]*search{}, progress: startProgress(messages, e.Name)}
	defer r.progress.stop()
	tools, races := finding{Name: keepsToTools, Verdict: proved, Result: "holds"}, notSearched(raceFree, false)
	review, err := answer.Read(e.Answer, e.Tools, e.Without)
	switch {
	case err != nil:
		tools.Verdict, tools.Result, tools.Message = undecided, notDecided, err.Error()
	case review.Breaches != nil: // a search would mean nothing, and might not end
		tools.Verdict, tools.Result, tools.Message = failed, "no", strings.Join(review.Breaches, "\n")
	default:
		races = r.runWithRaces(e.Name, review)
	}

	g := grade{Name: e.Name, Properties: []finding{tools, races}, TimedOut: r.timedOut, title: e.Title, hint: e.Hint, focus: review.Holds}
	for i, p := range e.Properties {
		f := notSearched(p.Name, p.Optional)
		if tools.passed() && races.Verdict != failed {
			f = r.judge(&e.Properties[i], review)
		}
		g.Properties = append(g.Properties, f)
	}
	g.Passed = !slices.ContainsFunc(g.Properties, func(f finding) bool { return !f.Optional && !f.passed() })
	return g
}

// runWithRaces makes the searches, and meanwhile has the race detector check the answer if it needs that.
func (r *searcher) runWithRaces(name string, review answer.Review) finding {
	ctx, stop := context.WithCancel(context.Background()) // a fault that one finds ends the other
	defer stop()
	f, passes := finding{Name: raceFree, Verdict: bounded, Result: withinBound}, r.passes()
	var detector sync.WaitGroup
	switch {
	case review.Plain == "":
		f.Verdict, f.Result = proved, "holds"
	case answer.UnderRace():
		r.time, passes = raceTime, racePasses
	case testing.Testing():
		f.Message = "In a test this is left to go test -race."
	default:
		dir := answer.MainDir()
		detector.Go(func() {
			f = raceFinding(ctx, f, review, dir, name)
			if f.Verdict == failed {
				stop()
			}
		})
	}
	r.run(ctx, passes)
	spin := r.plainSpin()
	if spin != nil {
		stop()
	}
	r.progress.set("waiting for the race detector, whose first build is slow")
	detector.Wait()
	if spin != nil {
		return finding{Name: raceFree, Verdict: failed, Result: "a spin on a plain variable", Message: spin.Error()}
	}
	return f
}

func raceFinding(ctx context.Context, f finding, review answer.Review, dir, name string) finding {
	switch race, err := review.Races(ctx, dir, name); {
	case err != nil:
		f.Verdict, f.Result = undecided, notDecided
		f.Message = fmt.Sprintf("%s changes a plain variable, and the race detector cannot check it here (%v). Keep it in a Var: see explore.NewVar.", review.Plain, err)
	case race != nil:
		f.Verdict, f.Result = failed, "data race"
		f.Message = "Two processes do this, and nothing makes one wait for the other:\n\n    " + strings.Join(race, "\n    ") +
			"\n\nProtect the variable, or make it a Var (explore.NewVar) to see the schedule that goes wrong."
	default:
		f.Message = "The first schedules of each situation were also run under the race detector."
	}
	return f
}

func notSearched(name string, optional bool) finding {
	return finding{Name: name, Optional: optional, Verdict: undecided, Result: "not checked until the fault above is mended"}
}

// judge gives a property its verdict, from what the searches have found.
func (r *searcher) judge(p *Property, review answer.Review) finding {
	f := finding{Name: p.Name, Optional: p.Optional, Verdict: proved, Result: "holds"}
	if s := r.refutation(p); s != nil {
		f.fail(s.Situation, ownLines(s.Situation, s.found.Failure, review))
		return f
	}
	var doubt *search
	for _, situation := range p.Situations {
		s := r.of(p, situation)
		missing := s.missing(p.Outcomes)
		c := coverage{Name: s.Name, Complete: s.found.Complete(), Schedules: s.found.Schedules, Random: s.random}
		switch {
		case c.Complete && missing != nil:
			f.Verdict, f.Result, f.Situation, f.shown = failed, "too strict", s.Name, situation
			f.Message, f.Situations = "No schedule prints "+strings.Join(missing, " or ")+".", nil
			return f
		case !c.Complete:
			f.Verdict, f.Result, c.Limit = bounded, withinBound, s.limit()
			if (missing != nil || s.inconclusive() && !s.Large) && (doubt == nil || doubt.budget == 0) {
				doubt = s
			}
		}
		f.Situations = append(f.Situations, c)
	}
	if doubt == nil && !slices.ContainsFunc(p.Situations, func(s *Situation) bool { return r.of(p, s).tried() }) {
		doubt = r.of(p, p.Situations[0])
	}
	if doubt != nil {
		f.Verdict, f.Result, f.Situation, f.Message, f.Situations = undecided, notDecided, doubt.Name, doubt.limit(), nil
		return f
	}
	f.shown = r.largestThatFits(p)
	return f
}

// tried reports whether the search has run schedules, and none has gone wrong.
func (s *search) tried() bool {
	return s.found.Schedules > 0 && s.found.Failure == nil
}

// inconclusive reports whether the search has ended in a way that says too little for a pass. Two who poll
// under a lock can keep one schedule going for ever, which is no fault if the random ones all end.
func (s *search) inconclusive() bool {
	return !s.tried() || s.found.Limit == explore.StepLimit && !s.ended
}

func (s *search) missing(outcomes []string) (missing []string) {
	for _, text := range outcomes {
		if !slices.ContainsFunc(s.found.Outcomes, func(printed string) bool { return strings.Contains(printed, text) }) {
			missing = append(missing, text)
		}
	}
	return missing
}

// limit says why the search is no proof.
func (s *search) limit() string {
	switch found := s.found; {
	case s.err != nil:
		return strings.TrimPrefix(s.err.Error(), "explore: ")
	case s.budget == 0:
		return "it was not searched, since another situation could not be"
	case found.Failure != nil:
		return fmt.Sprintf("the search stopped at another fault (%v), so mend that first", found.Failure.Kind)
	case found.Limit == explore.ScheduleLimit, found.Limit == explore.StateLimit:
		return "too many schedules"
	case found.Limit == explore.TimeLimit:
		return "time ran out"
	default:
		_, why, _ := strings.Cut(found.String(), "no proof: ")
		return why
	}
}
