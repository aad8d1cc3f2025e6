package lesson

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// Cases asks for a proof of each property, in its situations that are not large.
func Cases(properties ...exercise.Property) (cases []Case) {
	searches := map[*exercise.Situation]*Search{}
	for _, p := range properties {
		var proofs []*Search
		for _, s := range p.Situations {
			if searches[s] == nil {
				searches[s] = &Search{Title: s.Name, Program: s.Program, Options: s.Options, Sleeps: s.Sleeps}
			}
			if !s.Large {
				proofs = append(proofs, searches[s])
			}
		}
		cases = append(cases, Case{Title: p.Name, Tag: "explore", Searches: proofs, Run: func() (Report, error) { return check(p.BrokenBy, proofs), nil }})
	}
	return cases
}

func check(brokenBy []explore.Kind, proofs []*Search) Report {
	var proved []string
	var doubt *Report
	for _, s := range proofs {
		switch report := prove(brokenBy, s); {
		case report.Verdict == Failed:
			return report
		case report.Verdict == Passed:
			proved = append(proved, s.Title)
		case doubt == nil:
			doubt = &Report{Result: "no proof", Evidence: Wrap("Situation: " + s.Title + "; " + report.Evidence)}
		}
	}
	if doubt != nil {
		return *doubt
	}
	return Report{Result: "holds", Verdict: Passed, Evidence: Wrap("On every schedule of: " + strings.Join(proved, "; ") + ".")}
}

func prove(brokenBy []explore.Kind, s *Search) Report {
	refutes := func(f *explore.Failure) bool { return f.Kind == explore.Panic || slices.Contains(brokenBy, f.Kind) }
	found := s.once()
	if f := found.Failure; f != nil && !s.Sleeps && !refutes(f) && slices.Equal(brokenBy, []explore.Kind{explore.Assertion}) {
		found = s.run(true) // a deadlock has ended the search, but the assertions may hold
	}
	switch f := found.Failure; {
	case found.err != nil:
		return Report{Evidence: found.err.Error()}
	case s.Sleeps && f != nil && f.Kind == explore.Deadlock, !s.Sleeps && found.Complete():
		return Report{Verdict: Passed}
	case f == nil:
		return Report{Evidence: found.String()}
	case refutes(f):
		report := found.failure()
		report.Evidence = "Situation: " + s.Title + ".\n" + report.Evidence
		return report
	default:
		return Report{Evidence: fmt.Sprintf("the search stopped at another fault (%v), so mend that first.", f.Kind)}
	}
}
