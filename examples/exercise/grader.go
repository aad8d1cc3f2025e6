package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/answer"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

// A grader turns exercises into a command.
type grader struct {
	budget int // schedules for each situation that is too large to prove
	races  func(dir string, args ...string) (found answer.Race, succeeded bool, err error)
}

func (g *grader) topic(exercises ...exercise) lesson.Topic {
	t := lesson.Topic{Name: "exercise", Graded: true, Budget: &g.budget}
	for _, e := range exercises {
		t.Variants = append(t.Variants, g.variant(e))
	}
	return t
}

// variant asks about the source and about races first. If either is wrong, a search would
// not mean anything and might not end.
func (g *grader) variant(e exercise) lesson.Variant {
	review, err := answer.Read(e.answer, e.tools...)
	searchable := err == nil && review.Breaches == nil
	unchecked := lesson.Report{Result: "not checked until the fault above is mended"}

	cases := []lesson.Case{{Title: "keeps to the tools of the exercise", Tag: "explore", Run: func() (lesson.Report, error) {
		if !searchable {
			return lesson.Report{Result: "no", Verdict: lesson.Failed, Evidence: strings.Join(review.Breaches, "\n")}, err
		}
		return lesson.Report{Result: "holds", Verdict: lesson.Passed}, nil
	}}, {Title: "no race on a plain variable", Tag: "explore", Run: func() (report lesson.Report, _ error) {
		if report = unchecked; searchable {
			report, searchable = g.raceFree(e.name, review)
		}
		return report, nil
	}}}
	for _, c := range lesson.Thorough(&g.budget, e.properties(review.Plain != "")...) {
		search := c.Run
		c.Run = func() (lesson.Report, error) {
			if !searchable {
				return unchecked, nil
			}
			return search()
		}
		cases = append(cases, c)
	}
	return lesson.Variant{Name: e.name, Shows: e.shows, Why: e.hint, Cases: cases}
}

// raceBudget is small because the race detector is slow, and needs few schedules to see a race.
const raceBudget = 300

func (g *grader) raceFree(name string, review answer.Review) (_ lesson.Report, searchable bool) {
	if review.Plain == "" || answer.UnderRace() {
		return lesson.Report{Result: "holds", Verdict: lesson.Passed}, true
	}
	race, succeeded, err := g.races(review.Dir, "-schedules", strconv.Itoa(min(g.budget, raceBudget)), name)
	switch {
	case err != nil:
		return lesson.Report{Result: "no proof", Evidence: lesson.Wrap(fmt.Sprintf(
			"%s changes a plain variable, and the race detector cannot check it here (%v). Keep it in a Var: see explore.NewVar and lesson.Array.",
			review.Plain, err))}, false
	case race != nil:
		return lesson.Report{Result: "data race", Verdict: lesson.Failed, Evidence: "Two processes do this, and nothing makes one wait for the other:\n\n    " +
			strings.Join(race, "\n    ") + "\n\nProtect the variable, or make it a Var (explore.NewVar) to see the schedule that goes wrong."}, false
	case !succeeded:
		return lesson.Report{Result: "no proof", Evidence: "The race detector saw none before the search stopped at the fault below."}, true
	}
	return lesson.Report{Result: "holds", Verdict: lesson.Passed, Evidence: "The searches below were also run under the race detector."}, true
}
