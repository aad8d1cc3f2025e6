package lesson

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
)

// A Property is something that a problem demands of its solutions.
type Property struct {
	Name string
	// Broken lists the failures that refute it. A panic refutes any.
	Broken []explore.Kind
	// Proofs must each be searched completely, or the property does not hold.
	Proofs []*Search
	// Larger situations are searched as far as a budget goes. They can refute the
	// property, but never stand in for a proof.
	Larger []*Search
	// Reaches says that the Outcomes of each search must all be possible.
	Reaches  bool
	Optional bool
}

// The two kinds of property: nothing bad happens, and something good does.
var (
	Safety   = []explore.Kind{explore.Assertion}
	Liveness = []explore.Kind{explore.Deadlock, explore.Livelock}
)

// Cases asks about each property, in the situations that can be searched completely.
func Cases(properties ...Property) []Case { return Thorough(new(0), properties...) }

// Thorough is Cases, and also runs up to *budget schedules of each larger situation.
func Thorough(budget *int, properties ...Property) (cases []Case) {
	for _, p := range properties {
		c := Case{Title: p.Name, Tag: "explore", Optional: p.Optional, Run: func() (Report, error) { return p.check(*budget), nil }}
		for _, s := range slices.Concat(p.Proofs, p.Larger) {
			for ; s != nil; s = s.Else {
				c.Searches = append(c.Searches, s)
			}
		}
		cases = append(cases, c)
	}
	return cases
}

func (p Property) check(budget int) Report {
	var proved, doubts []string
	for _, s := range p.Proofs {
		report := p.prove(s)
		for report.Verdict == NoProof && s.Else != nil {
			s = s.Else
			report = p.prove(s)
		}
		switch report.Verdict {
		case Failed:
			return report
		case Passed:
			proved = append(proved, s.Title)
		default:
			doubts = append(doubts, s.Title+"; "+report.Evidence)
			if s.found.err != nil { // the next would be refused too, and that can take seconds
				return noProof(doubts[len(doubts)-1])
			}
		}
	}
	var hunted []string
	for _, s := range p.Larger {
		if budget == 0 {
			break
		}
		switch report := p.hunt(s, budget); report.Verdict {
		case Failed:
			return report
		case Passed:
			proved = append(proved, s.Title)
		default:
			if s.found.err == nil && s.found.Failure == nil {
				hunted = append(hunted, s.Title)
			}
		}
	}
	if len(doubts) > 0 {
		return noProof(doubts[0])
	}
	evidence := Wrap("On every schedule of: " + strings.Join(slices.Compact(proved), "; ") + ".")
	if len(hunted) > 0 {
		evidence += "\n" + Wrap("Too large for that, and only sampled: "+strings.Join(hunted, "; ")+".")
	}
	return Report{Result: "holds", Verdict: Passed, Evidence: evidence}
}

func noProof(doubt string) Report {
	return Report{Result: "no proof", Evidence: Wrap("Situation: " + doubt)}
}

func (p Property) prove(s *Search) Report {
	found := s.once()
	if f := found.Failure; f != nil && !s.Sleeps && !p.refutedBy(f) && slices.Equal(p.Broken, Safety) {
		found = s.run(true) // a deadlock has ended the search, but the assertions may hold
	}
	return p.judge(s, found)
}

// hunt takes the schedules with the fewest preemptions first, and then random ones.
func (p Property) hunt(s *Search, budget int) Report {
	if s.found == nil {
		found := s.run(false, explore.MaxSchedules(budget))
		if found.Limit == explore.ScheduleLimit && found.Failure == nil {
			found = s.run(false, explore.Random(max(1, budget/10), 1))
		}
		s.found = &found
	}
	return p.judge(s, *s.found)
}

func (p Property) refutedBy(f *explore.Failure) bool {
	return f.Kind == explore.Panic || slices.Contains(p.Broken, f.Kind)
}

func (p Property) judge(s *Search, found finding) Report {
	switch f := found.Failure; {
	case found.err != nil:
		return Report{Evidence: found.err.Error()}
	case p.Reaches && found.Complete():
		printed := strings.Join(found.Outcomes, "\n")
		missing := slices.DeleteFunc(slices.Clone(s.Outcomes), func(o string) bool { return strings.Contains(printed, o) })
		if len(missing) > 0 {
			return Report{Result: "too strict", Verdict: Failed, Evidence: Wrap("No schedule prints " + strings.Join(missing, " or ") + ".")}
		}
		return Report{Verdict: Passed}
	case s.Sleeps && f != nil && f.Kind == explore.Deadlock, !s.Sleeps && found.Complete():
		return Report{Verdict: Passed}
	case f == nil:
		return Report{Evidence: found.String()}
	case p.refutedBy(f):
		report := found.failure()
		report.Evidence = "Situation: " + s.Title + ".\n" + report.Evidence
		return report
	default:
		return Report{Evidence: fmt.Sprintf("the search stopped at another fault (%v), so mend that first.", f.Kind)}
	}
}
