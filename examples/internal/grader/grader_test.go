package grader

import (
	"encoding/json"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

var deep = flag.Bool("deep", false, "grade with the command's own limits, and also the answers that take seconds each")

type task = exercise.Exercise

const assertion = "assertion failed"

func needExplore(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
}

// grade has a small part of the command's budget, so a wrong answer here is caught with room to spare.
func grade(e task, args ...string) (output string, status int) {
	if !*deep {
		args = append([]string{"-schedules", "150", "-time", "0"}, args...)
	}
	var out strings.Builder
	status = exercise.Run(args, &out, e)
	return out.String(), status
}

func passes(t *testing.T, name string, e task, lines ...string) {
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

// passesSlowly is passes under -deep.
func passesSlowly(t *testing.T, name string, e task, lines ...string) {
	if *deep {
		passes(t, name, e, lines...)
	}
}

type finding struct{ Name, Verdict, Result, Message, Trace, Schedule string }

func lastFinding(t *testing.T, e task, args ...string) finding {
	out, status := grade(e, append(args, "-json")...)
	require.Equal(t, 1, status, out)
	var report struct {
		Exercises []struct{ Properties []finding }
	}
	require.NoError(t, json.Unmarshal([]byte(out), &report))
	all := report.Exercises[0].Properties
	return all[len(all)-1]
}

// fails requires a required property to fail with the given result, at the answer's own lines, and its schedule to replay.
func fails(t *testing.T, name string, e task, property, result string) {
	t.Run(name, func(t *testing.T) {
		needExplore(t)
		i := slices.IndexFunc(e.Properties, func(p exercise.Property) bool { return strings.Contains(p.Name, property) })
		e.Properties = e.Properties[i : i+1]
		var args []string
		if result == "too strict" { // that takes a complete search
			args = []string{"-schedules", "5000"}
		}
		f := lastFinding(t, e, args...)
		require.Equal(t, [2]string{"failed", result}, [2]string{f.Verdict, f.Result}, f)
		require.NotContains(t, strings.ReplaceAll(f.Message+f.Trace, "_test.go:", ""), ".go:")
		if args == nil {
			require.Equal(t, f.Message, lastFinding(t, e, "-replay", f.Schedule).Message)
		}
	})
}

func TestAnEndlessSearchDoesNotPass(t *testing.T) {
	needExplore(t)
	// This lock is right, but its wait counts for ever.
	out, status := grade(Lock(func(p *explore.Program) (enter, exit func(int)) {
		next, serving, tries := explore.NewVar(p, "next", 0), explore.NewVar(p, "serving", 1), explore.NewVar(p, "tries", 0)
		return func(int) {
			for mine := next.Update(lesson.Plus(1)); serving.Load() != mine; {
				tries.Update(lesson.Plus(1))
			}
		}, func(int) { serving.Update(lesson.Plus(1)) }
	}))
	require.Equal(t, 1, status, out)
	require.Contains(t, out, "unknown  no starvation: not decided")
}

func TestWithoutTheTagNothingPasses(t *testing.T) {
	out, status := grade(Lock(peterson))
	require.Equal(t, explore.Enabled, status == 0, out)
}
