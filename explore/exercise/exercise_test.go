//go:build explore

package exercise_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func lossy(p *explore.Program) (add func() int) {
	n := explore.NewVar(p, "n", 0)
	return func() int {
		v := n.Load() + 1
		n.Store(v)
		return v
	}
}

// counter has two processes add, and then fall asleep.
func counter(optional bool) exercise.Exercise {
	s := &exercise.Situation{Name: "two add", Sleeps: true, Program: func(p *explore.Program) {
		add, last := lossy(p), explore.NewVar(p, "last", 0)
		for range 2 {
			p.Go("P", func() {
				v := add()
				p.Assert(last.Swap(v) != v, "both got %d", v)
				semaphore.NewStrong(0).Wait()
			})
		}
	}}
	alone := &exercise.Situation{Name: "one adds", Program: func(p *explore.Program) { p.Assert(lossy(p)() == 1, "") }}
	safety := []explore.Kind{explore.Assertion}
	return exercise.Exercise{Name: "counter", Answer: lossy, Properties: []exercise.Property{
		{Name: "counts", BrokenBy: safety, Situations: []*exercise.Situation{alone}},
		{Name: "distinct", Optional: optional, BrokenBy: safety, Situations: []*exercise.Situation{s}},
	}}
}

func run(e exercise.Exercise, args ...string) (output string, status int) {
	var out strings.Builder
	status = exercise.Run(args, &out, e)
	return out.String(), status
}

func TestTheSearchGoesOnPastSleepers(t *testing.T) {
	out, status := run(counter(false))
	require.Equal(t, 1, status)
	require.Regexp(t, `FAILED   distinct: assertion failed\n.*\n +P: both got 1, after exercise_test.go:\d+\n`, out)
	require.Regexp(t, `n ← 1 +exercise_test.go:\d+\n +\d +last is 0, ← 1\n`, out, "only the answer's rows have a line")
	require.Contains(t, out, "no race on a plain variable: holds\n")
	require.NotContains(t, out, "one adds", "what went well is listed only for an answer that passes")

	pasted := regexp.MustCompile(`preemptions:.*`).FindString(out)
	out, status = run(counter(false), "-replay", pasted+".")
	require.Equal(t, 1, status)
	require.Equal(t, 1, strings.Count(out, "FAILS"), out)
}

func TestAnOptionalPropertyIsOnlyReported(t *testing.T) {
	out, status := run(counter(true))
	require.Zero(t, status, out)
	require.Contains(t, out, "optional distinct: assertion failed")
	require.Contains(t, out, "On every schedule of: one adds.")
}

func TestMisuse(t *testing.T) {
	for want, args := range map[string][]string{
		"no exercise":        {"other"},
		"goes before":        {"counter", "-json"},
		"want a number":      {"-schedules", "0"},
		"want a duration":    {"-time", "1ms"},
		"name of the page":   {"-html", "counter"},
		"is not a schedule":  {"-replay", "nonsense"},
		"can follow that":    {"-replay", "v3-sc-g9"},
		"cannot write the p": {"-html", t.TempDir()},
	} {
		out, status := run(counter(true), args...)
		assert.Equal(t, 2, status, want)
		assert.Contains(t, out, want)
	}
	for want, spoil := range map[string]func(*exercise.Exercise){
		"needs a Name":         func(e *exercise.Exercise) { e.Name = "" },
		"must be a function":   func(e *exercise.Exercise) { e.Answer = 3 },
		"no required property": func(e *exercise.Exercise) { e.Properties = e.Properties[1:] },
		"nothing could refute": func(e *exercise.Exercise) { e.Properties[0].BrokenBy = nil },
		"has no Situations":    func(e *exercise.Exercise) { e.Properties[0].Situations = nil },
		"with no Program":      func(e *exercise.Exercise) { e.Properties[0].Situations[0].Program = nil },
	} {
		e := counter(true)
		spoil(&e)
		out, status := run(e)
		assert.Equal(t, 2, status, want)
		assert.Contains(t, out, want)
	}
}
