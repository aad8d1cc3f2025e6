package main

import (
	"errors"
	"flag"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/answer"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson/lessontest"
	"github.com/cerrojo-go/cerrojo/examples/internal/textbook"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
)

func TestMain(m *testing.M) { locktest.Main(m) }

// testBudget is a small part of the command's, so a wrong answer here is caught with room to spare.
const testBudget = 150

func needExplore(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
}

// raceless stands in for the race detector where an answer has no race. TestTheCommand uses the real one.
func raceless(string, ...string) (answer.Race, bool, error) { return nil, true, nil }

func grade(e exercise, args ...string) (output string, status int) {
	var out strings.Builder
	status = (&grader{testBudget, raceless}).topic(e).Run(args, &out)
	return out.String(), status
}

func passes(t *testing.T, name string, e exercise, lines ...string) {
	t.Run(name, func(t *testing.T) {
		needExplore(t)
		out, status := grade(e)
		require.Zero(t, status, out)
		require.NotContains(t, out, "FAILED")
		for _, line := range lines {
			require.Contains(t, out, line)
		}
	})
}

// fails requires a property to fail with the given result, and its schedule to replay.
func fails(t *testing.T, name string, e exercise, property, result string) {
	t.Run(name, func(t *testing.T) {
		needExplore(t)
		v := (&grader{testBudget, raceless}).variant(e)
		i := slices.IndexFunc(v.Cases, func(c lesson.Case) bool { return strings.Contains(c.Title, property) })
		require.False(t, v.Cases[i].Optional)
		report, err := v.Cases[i].Run()
		require.NoError(t, err)
		require.Equal(t, result, report.Result, report.Evidence)
		require.NotEqual(t, lesson.Passed, report.Verdict)
		lessontest.Replays(t, v, report)
	})
}

const assertion = "assertion failed"

func TestOnlyAProofPasses(t *testing.T) {
	needExplore(t)
	// This lock is right, but its wait counts for ever, so no search of it ends.
	out, status := grade(lock(func(p *explore.Program) (enter, exit func(int)) {
		next, serving, tries := explore.NewVar(p, "next", 0), explore.NewVar(p, "serving", 1), explore.NewVar(p, "tries", 0)
		return func(int) {
			for mine := next.Update(lesson.Plus(1)); serving.Load() != mine; {
				tries.Update(lesson.Plus(1))
			}
		}, func(int) { serving.Update(lesson.Plus(1)) }
	}))
	require.Equal(t, 1, status)
	require.Contains(t, out, "FAILED   mutual exclusion: no proof")
}

func TestWithoutTheRaceDetectorAPlainVariableDoesNotPass(t *testing.T) {
	needExplore(t)
	var out strings.Builder
	g := &grader{testBudget, func(string, ...string) (answer.Race, bool, error) { return nil, false, errors.New("no cgo") }}
	require.Equal(t, 1, g.topic(monitorBuffer(ringMonitor(monitor.Hoare, style{}))).Run(nil, &out))
	require.Regexp(t, `FAILED   no race on a plain variable: no proof\n +buffers_test.go:\d+ changes a plain variable`, out.String())
}

func TestWithoutTheTagNothingPasses(t *testing.T) {
	out, status := grade(lock(peterson))
	require.Equal(t, explore.Enabled, status == 0, out)
}

func TestAReplayNeverPasses(t *testing.T) {
	needExplore(t)
	wrong := forTwo(fromBook(textbook.TAS))
	out, status := grade(wrong)
	require.Equal(t, 1, status)
	out, status = grade(wrong, "-replay", regexp.MustCompile(`replay:\s+(\S+)`).FindStringSubmatch(out)[1], "lock")
	require.Equal(t, 1, status)
	require.Contains(t, out, "starvation: ")
}

var deep = flag.Bool("deep", false, "also grade the answers that take seconds each")

// passesSlowly is passes under -deep.
func passesSlowly(t *testing.T, name string, e exercise, lines ...string) {
	if *deep {
		passes(t, name, e, lines...)
	}
}
