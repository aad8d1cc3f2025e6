// Package lesson is the frame of each topic of the course: it picks variants by
// name, runs them, and prints what happened.
package lesson

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/explore"
)

// A Variant is one program, or a few that belong side by side.
type Variant struct {
	Name, Shows, Why string
	Cases            []Case
}

// A Case is one run.
type Case struct {
	Title string
	Tag   string // the build tag that it needs, if any
	// Run returns the result in a few words, and writes the evidence to out.
	Run func(out io.Writer) (result string, err error)
}

var built = map[string]bool{"": true, "explore": explore.Enabled, "deadlock": deadlock.Enabled}

// Main runs the variant that the command line names, or all.
func Main(topic string, variants []Variant) {
	os.Exit(Run(topic, variants, os.Args[1:], os.Stdout))
}

// Run is Main, and returns the exit status.
func Run(topic string, variants []Variant, args []string, out io.Writer) (status int) {
	say := func(format string, args ...any) { _, _ = fmt.Fprintf(out, format, args...) } // nobody else to tell
	if len(args) > 0 {
		i := slices.IndexFunc(variants, func(v Variant) bool { return strings.EqualFold(v.Name, args[0]) })
		if i < 0 || len(args) > 1 {
			say("%s has no variant %q. Give one of these, or none for all:\n", topic, strings.Join(args, " "))
			for _, v := range variants {
				say("  %-16s %s\n", v.Name, v.Shows)
			}
			return 2
		}
		variants = variants[i : i+1]
	}
	var tags []string
	skipped := false
	for _, v := range variants {
		say("== %s: %s\n\n", v.Name, v.Shows)
		ran := false
		for _, c := range v.Cases {
			if tags = append(tags, c.Tag); !built[c.Tag] {
				say("%s: needs -tags %s\n", c.Title, c.Tag)
				skipped = true
				continue
			}
			var evidence strings.Builder
			result, err := c.Run(&evidence)
			if err != nil {
				result, status = err.Error(), 1
			}
			say("%s: %s\n%s", c.Title, result, indent(evidence.String()))
			ran = true
		}
		if ran {
			say("\n%s\n", wrap("Why: "+v.Why))
		}
		say("\n")
	}
	if skipped {
		slices.Sort(tags)
		all := strings.Trim(strings.Join(slices.Compact(tags), ","), ",")
		say("To run it all:\n\n    %s\n", strings.Join(append([]string{"go run -tags", all, "./examples/" + topic}, args...), " "))
	}
	return status
}

func wrap(text string) string {
	const width = 100
	var lines []string
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}

func indent(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(strings.TrimRight("    "+line, " \n") + "\n")
	}
	return out.String()
}

// Real is a case that runs on real goroutines, and needs no tag.
func Real(title string, run func(out io.Writer) (string, error)) Case { return Case{title, "", run} }
