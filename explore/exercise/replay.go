package exercise

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise/internal/answer"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A focus picks the lines of the answer. A trace names only those: the grader's would send a student to the wrong file.
type focus func(file string, line int) bool

// follow runs one schedule.
func (s *Situation) follow(schedule string, review answer.Review) (failure *explore.Failure, rows []sched.Row, err error) {
	result, err := s.run(func(t *sched.Thread) {
		t.Focus(review.Holds)
		t.OnTrace(func(all []sched.Row) { rows = all })
	}, explore.Replay(schedule))
	return result.Failure, rows, err
}

func ownLines(s *Situation, found *explore.Failure, review answer.Review) *explore.Failure {
	if again, _, _ := s.follow(found.Schedule, review); again != nil {
		return again
	}
	return found
}

// ownerSchedules keeps a replay quick.
const ownerSchedules = 10_000

// replay shows a schedule in the situation that it belongs to. One schedule proves nothing, so it never passes.
func replay(e Exercise, schedule string) (grade, error) {
	review, err := answer.Read(e.Answer, e.Tools, e.Without)
	if err != nil {
		return grade{}, err
	}
	parsed, err := sched.ParseSchedule(schedule)
	if err != nil {
		return grade{}, err
	}
	schedule = parsed.String()
	var seen []*Situation
	var failing, fine []finding
	var misfits []string
	for _, p := range e.Properties {
		for _, s := range p.Situations {
			if slices.Contains(seen, s) {
				continue
			}
			seen = append(seen, s)
			f := finding{Name: "replay", Verdict: undecided, Result: "nothing fails on this schedule", Situation: s.Name, Schedule: schedule, shown: s}
			switch failure, rows, err := s.follow(schedule, review); {
			case err != nil:
				if len(misfits) < 3 && !slices.Contains(misfits, err.Error()) {
					misfits = append(misfits, err.Error())
				}
			case failure != nil:
				f.fail(s, failure)
				failing = append(failing, f)
			default:
				f.Trace = listing(rows)
				fine = append(fine, f)
			}
		}
	}
	fits := slices.Concat(failing, fine)
	if len(fits) == 0 {
		return grade{}, fmt.Errorf("no situation of %s can follow that schedule. Was it printed by another exercise, or before an edit?\n%s", e.Name, strings.Join(misfits, "\n"))
	}
	owner := 0
	if len(failing) > 1 { // it belongs to the one whose own search prints it
		owner = max(0, slices.IndexFunc(failing, func(f finding) bool {
			found, _ := f.shown.run(nil, explore.MaxSchedules(ownerSchedules)) // an error is no match
			return found.Failure != nil && found.Failure.Schedule == f.Schedule
		}))
	}
	return grade{Name: e.Name, Properties: fits[owner : owner+1], title: e.Title, focus: review.Holds, replayed: true}, nil
}

func listing(rows []sched.Row) string {
	var lines []string
	for i, r := range rows {
		lines = append(lines, fmt.Sprintf("%-4d%s: %s", i+1, sched.Printable(r.Goroutine), sched.Printable(r.Text)))
	}
	return strings.Join(lines, "\n")
}
