// Package lesson is the command-line program that every topic of the course shares. It
// picks variants by name, runs or replays them, and prints what happened.
package lesson

import (
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// A Variant is one program, or a few that belong side by side.
type Variant struct {
	Name, Shows, Why string
	Cases            []Case
}

// A Case is one question about a variant.
type Case struct {
	Title string
	Tag   string // the build tag that it needs, if any
	Run   func() (Report, error)
	// Searches are the programs to which a schedule that it prints can belong.
	Searches []*Search
}

// A Report is what a case found.
type Report struct {
	Result   string // in a few words
	Verdict  Verdict
	Evidence string
	Rows     []sched.Row // the trace, if the Evidence has one
	Picture  Picture     // for the page, or nil

	scene scene
}

// A Picture can be drawn as an SVG document.
type Picture interface{ SVG() string }

// A Verdict says whether a property holds.
type Verdict int

// The verdicts. A case that says nothing has proved nothing.
const (
	NoProof Verdict = iota
	Failed
	Passed
)

// Real is a case that runs on real goroutines, and needs no tag.
func Real(title string, run func() (Report, error)) Case { return Case{Title: title, Run: run} }

// Built reports whether this binary has the tag that the case needs.
func (c Case) Built() bool {
	return map[string]bool{"": true, "explore": explore.Enabled, "deadlock": deadlock.Enabled}[c.Tag]
}

// Under puts a name before the title of each case.
func Under(name string, cases ...Case) (named []Case) {
	for _, c := range cases {
		c.Title = name + ", " + c.Title
		named = append(named, c)
	}
	return named
}

// Must fails on an error that the program has no reason to get.
func Must(err error) {
	if err != nil {
		panic(err)
	}
}

// Value is Must for a call that also returns a value.
func Value[T any](v T, err error) T {
	Must(err)
	return v
}
