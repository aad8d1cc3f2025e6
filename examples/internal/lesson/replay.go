package lesson

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// replayed returns v with one case for each of its programs that the schedule belongs to.
func replayed(v Variant, schedule string) (Variant, error) {
	type fit struct {
		Case
		search *Search
		result finding
	}
	var fits []fit
	var seen []*Search
	var misfits []string
	for _, c := range v.Cases {
		for _, s := range c.Searches {
			if slices.Contains(seen, s) {
				continue
			}
			seen = append(seen, s)
			r := s.run(false, explore.Replay(schedule))
			if r.err == nil {
				fits = append(fits, fit{c, s, r})
			} else if len(misfits) < 3 && !slices.Contains(misfits, r.err.Error()) {
				misfits = append(misfits, r.err.Error())
			}
		}
	}
	if len(seen) == 0 {
		return v, fmt.Errorf("%s does not run under the explorer, so it has no schedules", v.Name)
	}
	if len(fits) == 0 {
		return v, fmt.Errorf("no program of %s can follow that schedule. Was it printed by another variant, or before an edit?\n%s", v.Name, strings.Join(misfits, "\n"))
	}

	// One schedule can fit several cases. It belongs to those with its memory model, and
	// above all to one whose own search prints it.
	parsed := Value(sched.ParseSchedule(schedule)) // it has been replayed
	if own := slices.DeleteFunc(slices.Clone(fits), func(f fit) bool { return f.search.memory() != parsed.Memory }); len(own) > 0 {
		fits = own
	}
	if len(fits) > 1 {
		owner := slices.IndexFunc(fits, func(f fit) bool {
			if f.result.Failure == nil {
				return false
			}
			r := f.search.found
			if r == nil {
				r = new(f.search.run(false, explore.MaxSchedules(ownerBudget)))
			}
			return r.Failure != nil && r.Failure.Schedule == f.result.Failure.Schedule
		})
		if owner >= 0 {
			fits = fits[owner : owner+1]
		}
	}

	v.Cases = nil
	var traces []string
	for _, f := range fits {
		report := Report{Result: "nothing fails on this schedule"}
		if f.result.Failure != nil {
			report = f.result.failure()
		} else {
			report.Evidence, report.scene = list(f.result.rows), scene{f.search, schedule}
		}
		if slices.Contains(traces, report.Evidence) { // situations that differ only later make the same steps
			continue
		}
		traces = append(traces, report.Evidence)
		v.Cases = append(v.Cases, Real(cmp.Or(f.search.Title, f.Title), func() (Report, error) { return report, nil }))
	}
	return v, nil
}

// memory returns the model that the options of s ask for.
func (s *Search) memory() (m sched.Memory) {
	Value(explore.Run(func(*explore.Program) { m = sched.Current().Memory() }, s.Options...))
	return m
}

// list is a trace for a terminal, a line for each step.
func list(rows []sched.Row) string {
	var out strings.Builder
	for i, row := range rows {
		place := ""
		if row.File != "" {
			place = fmt.Sprintf("%s:%d", path.Base(row.File), row.Line)
		}
		fmt.Fprintf(&out, "%-3d %-12s %-48s %s\n", i+1, printable(row.Goroutine), printable(row.Text), place)
	}
	return out.String()
}

// printable keeps a name from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}

// ownerBudget keeps a replay quick.
const ownerBudget = 10_000
