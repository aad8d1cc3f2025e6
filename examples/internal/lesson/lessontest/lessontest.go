// Package lessontest asserts the results of a topic.
package lessontest

import (
	_ "embed" // for the released schedules
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// Check runs each case that the build allows. want has every variant's results, in
// the order of its cases. Each schedule that a case prints, or has printed in a release, must replay.
func Check(t *testing.T, variants []lesson.Variant, want map[string][]string) {
	require.Len(t, want, len(variants))
	for _, v := range variants {
		t.Run(v.Name, func(t *testing.T) {
			require.Len(t, want[v.Name], len(v.Cases))
			for i, c := range v.Cases {
				if !c.Built() {
					continue
				}
				report, err := c.Run()
				require.NoError(t, err, c.Title)
				if report.Result+" within the bound" != want[v.Name][i] { // a bound may happen to leave nothing out
					require.Equal(t, want[v.Name][i], report.Result, "wrong result of %q\n%s", c.Title, report.Evidence)
				}
				Replays(t, v, report)
			}
			replaysReleased(t, v)
		})
	}
}

//go:embed released.txt
var released string

func replaysReleased(t *testing.T, v lesson.Variant) {
	topic := filepath.Base(lesson.Value(os.Getwd()))
	for line := range strings.Lines(released) {
		if rest, ours := strings.CutPrefix(line, topic+"/"+v.Name+" "); ours && explore.Enabled {
			schedule, result, _ := strings.Cut(strings.TrimSpace(rest), " ")
			Replays(t, v, lesson.Report{Result: result, Evidence: "replay: " + schedule})
		}
	}
}

var printed = regexp.MustCompile(`replay:\s+(\S+)`)

// Replays requires -replay to take the schedule in a report, if it has one, and to
// come to the same result.
func Replays(t *testing.T, v lesson.Variant, report lesson.Report) {
	if schedule := printed.FindStringSubmatch(report.Evidence); schedule != nil {
		var out strings.Builder
		status := lesson.Topic{Variants: []lesson.Variant{v}}.Run([]string{"-replay", schedule[1], v.Name}, &out)
		require.Zero(t, status, out.String())
		require.Contains(t, out.String(), ": "+report.Result+"\n")
		require.Contains(t, out.String(), schedule[1])
	}
}

// Holds is the results of n properties that hold, followed by any others.
func Holds(n int, then ...string) []string {
	return append(slices.Repeat([]string{"holds"}, n), then...)
}
