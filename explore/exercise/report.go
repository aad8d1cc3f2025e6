package exercise

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A report is what -json prints. Scripts read it, so a version's fields never change their meaning.
type report struct {
	Version   int     `json:"version"`
	Passed    bool    `json:"passed"`
	Exercises []grade `json:"exercises"`
}

const reportVersion = 1

// A grade is the result of one exercise.
type grade struct {
	Name       string    `json:"name"`
	Passed     bool      `json:"passed"`
	TimedOut   bool      `json:"timed_out"`
	Properties []finding `json:"properties"`

	title, hint string
	focus       focus
	replayed    bool
}

// A finding is the result of one property.
type finding struct {
	Name       string     `json:"name"`
	Optional   bool       `json:"optional"`
	Verdict    verdict    `json:"verdict"`
	Result     string     `json:"result"`
	Situation  string     `json:"situation,omitempty"`
	Message    string     `json:"message,omitempty"`
	Trace      string     `json:"trace,omitempty"`
	Schedule   string     `json:"schedule,omitempty"`
	Situations []coverage `json:"situations,omitempty"`

	shown       *Situation // the one that the page has
	preemptions int
}

// A coverage is how far one situation was searched.
type coverage struct {
	Name      string `json:"name"`
	Complete  bool   `json:"complete"`
	Schedules int    `json:"schedules"`
	Random    int    `json:"random,omitempty"`
	Limit     string `json:"limit,omitempty"`
}

type verdict string

const (
	proved    verdict = "proved"  // on every schedule of every situation
	bounded   verdict = "bounded" // on all that were searched
	failed    verdict = "failed"
	undecided verdict = "undecided"
)

const (
	withinBound = "holds within the bound"
	notDecided  = "not decided"
)

func (f *finding) passed() bool { return f.Verdict == proved || f.Verdict == bounded }

func (f *finding) fail(s *Situation, failure *explore.Failure) {
	f.Verdict, f.Result, f.Situation, f.shown = failed, failure.Kind.String(), s.Name, s
	f.Message, f.Trace, f.Schedule, f.preemptions = failure.Message, failure.Trace, failure.Schedule, failure.Preemptions
}

func (r report) json() []byte {
	text, _ := json.MarshalIndent(r, "", "  ") // it has only strings, numbers and lists
	return text
}

func (g grade) text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "== %s: %s\n\n", g.Name, g.title)
	required, passed, proviso := 0, 0, ""
	for _, f := range g.Properties {
		if !g.replayed {
			fmt.Fprintf(&out, "%-9s", f.mark())
		}
		fmt.Fprintf(&out, "%s: %s\n", f.Name, f.Result)
		if !g.Passed { // dozens of situations that went well would bury the one that did not
			f.Situations = nil
		}
		for line := range strings.Lines(f.evidence()) {
			out.WriteString(strings.TrimRight("    "+line, " \n") + "\n")
		}
		if f.Optional {
			continue
		}
		required++
		if f.passed() {
			passed++
		}
		if f.Verdict == bounded {
			proviso = ", on a bounded search"
		}
	}
	if !g.Passed && g.hint != "" {
		fmt.Fprintf(&out, "\n%s\n", wrap("Hint: "+oneLine(g.hint)))
	}
	if g.TimedOut {
		proviso += " that -time cut short"
	}
	switch {
	case g.Passed:
		fmt.Fprintf(&out, "\n%s: PASSED, with %d of %d required properties%s\n", g.Name, passed, required, proviso)
	case !g.replayed:
		fmt.Fprintf(&out, "\n%s: FAILED, with %d of %d required properties\n", g.Name, passed, required)
	}
	return out.String()
}

func (f *finding) mark() string {
	switch {
	case f.Optional:
		return "optional"
	case f.passed():
		return "passed"
	case f.Verdict == failed:
		return "FAILED"
	default:
		return "unknown"
	}
}

func (f *finding) evidence() string {
	var lines, complete []string
	if f.Situation != "" {
		lines = append(lines, wrap("Situation: "+f.Situation+"."))
	}
	if f.Message != "" {
		lines = append(lines, wrap(f.Message))
	}
	if f.Trace != "" {
		lines = append(lines, "", f.Trace)
	}
	if f.Verdict == failed && f.Schedule != "" { // on one line, to be pasted
		lines = append(lines, "", fmt.Sprintf("preemptions: %d; replay: %s", f.preemptions, f.Schedule))
	}
	var limits []string
	short := map[string][]string{}
	for _, c := range f.Situations {
		if c.Complete {
			complete = append(complete, c.Name)
			continue
		}
		if short[c.Limit] == nil {
			limits = append(limits, c.Limit)
		}
		short[c.Limit] = append(short[c.Limit], fmt.Sprintf("%s (%d schedules)", c.Name, c.Schedules+c.Random))
	}
	if complete != nil {
		lines = append(lines, wrap("On every schedule of: "+strings.Join(complete, "; ")+"."))
	}
	for _, limit := range limits {
		lines = append(lines, wrap(fmt.Sprintf("No failure, but no proof (%s): %s.", limit, strings.Join(short[limit], "; "))))
	}
	return strings.Join(lines, "\n")
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func wrap(text string) string {
	const indent = 4
	return strings.Join(sched.Wrap(text, sched.Width-indent), "\n")
}
