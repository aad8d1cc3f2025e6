package lesson

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
)

// Coarse switches goroutines only where they block, spin or call Yield. It is for
// programs that are too large to be searched step by step.
var Coarse = explore.Preemptions(0)

// Explored is a case that searches a program's schedules. Its result is the kind
// of failure, or else the outcomes, or else "holds".
func Explored(title string, program Program, options ...explore.Option) Case {
	return Summed(title, program, func(outcomes []string) string {
		if len(outcomes) == 0 {
			return "holds"
		}
		return "{" + strings.Join(outcomes, ", ") + "}"
	}, options...)
}

// Summed is Explored with a summary of the outcomes of one's own.
func Summed(title string, program Program, summary func(outcomes []string) string, options ...explore.Option) Case {
	s := &Search{Program: program, Options: options}
	return Case{Title: title, Tag: "explore", Searches: []*Search{s}, Run: func() (Report, error) {
		r := s.once()
		if r.err != nil {
			return Report{}, r.err
		}
		if r.Failure != nil {
			return r.failure(), nil
		}
		report := Report{Result: "no result", Evidence: r.String()}
		switch {
		case r.Complete() && len(r.Outcomes) > 0: // "holds" would read as praise for a wrong outcome
			report.Result, report.Evidence = summary(r.Outcomes), strings.Replace(report.Evidence, "holds on", "the outcomes of", 1)
		case r.Complete():
			report.Result = summary(nil)
		case r.Limit == explore.PreemptionLimit:
			report.Result = summary(r.Outcomes) + " within the bound"
		}
		return report, nil
	}}
}

// Show ends a schedule that is worth seeing although nothing has failed. The case
// has its trace, and the text as its result.
func Show(p *explore.Program, format string, args ...any) { p.Assert(false, "«"+format+"»", args...) }

var (
	shown       = regexp.MustCompile(`«(.*)»`)
	failureLine = regexp.MustCompile(`\n.*FAILS.*`)
)

func (found finding) failure() Report {
	f := found.Failure
	at := scene{found.search, f.Schedule}
	switches := fmt.Sprint("preemptions: ", f.Preemptions, "; ")
	if f.Preemptions == 0 {
		switches = "Nobody is preempted: each process runs until it yields, waits or ends.\n"
	}
	replay := "\n\n" + switches + "replay: " + f.Schedule // on one line, to be pasted
	text := shown.FindStringSubmatch(f.Message)
	if text == nil {
		evidence := Wrap(fmt.Sprintf("%v: %s", f.Kind, f.Message)) + "\n\n" + f.Trace + replay
		return Report{Result: f.Kind.String(), Verdict: Failed, Evidence: evidence, Rows: found.rows, scene: at}
	}
	return Report{Result: text[1], Evidence: failureLine.ReplaceAllString(f.Trace, "") + replay, Rows: found.rows, scene: at}
}
