package lesson_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

const hostile = `<script>alert("x")</script>`

func storeThenLoad(p *explore.Program) {
	x, saw := lesson.Array(p, hostile, 2, 0), lesson.Array(p, "saw", 2, 0)
	for i := range 2 {
		p.Go(fmt.Sprint(hostile, i), func() { x[i].Store(1); saw[i].Swap(x[1-i].Load()) })
	}
	p.Finally(func() { p.Assert(saw[0].Load()+saw[1].Load() > 0, "%s", hostile) })
}

func run(t *testing.T, status int, args ...string) string {
	var out strings.Builder
	require.Equal(t, status, lesson.Topic{Name: "topic", Variants: []lesson.Variant{
		{Name: "real", Shows: "A.", Why: "B.", Cases: []lesson.Case{lesson.Real("case", func() (lesson.Report, error) { return lesson.Report{Result: "C"}, nil })}},
		{Name: "searched", Shows: "D.", Cases: []lesson.Case{lesson.Explored("case", func(*explore.Program) {})}},
		{Name: "models", Cases: []lesson.Case{lesson.Explored("in order", storeThenLoad), lesson.Explored("buffered", storeThenLoad, explore.TSO())}},
	}}.Run(args, &out), out.String())
	return out.String()
}

func needExplore(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
}

func TestAnArgumentPicksAVariant(t *testing.T) {
	require.Equal(t, "== real: A.\n\ncase: C\n\nWhy: B.\n\n", run(t, 0, "REAL"))
	require.Regexp(t, `(?s)no variant "nope".*\n  real +A.\n  searched +D.\n`, run(t, 2, "nope"))
}

func TestAMissingTagGivesTheCommand(t *testing.T) {
	want := map[bool]string{false: "go run -tags explore ./examples/topic searched\n", true: "case: holds\n"}
	require.Contains(t, run(t, 0, "searched"), want[explore.Enabled])
}

func TestMisuse(t *testing.T) {
	require.Contains(t, run(t, 0, "-h"), "-replay SCHEDULE")
	for want, args := range map[string][]string{
		"goes before the variant":    {"real", "-html", "x.html"},
		"then the name of the":       {"-replay", "v1-sc-g0"},
		"needs the name of the page": {"-html", "real"},
		"such as trace.html":         {"-html", "lock.go"},
		"cannot write the page":      {"-html", filepath.Join(t.TempDir(), "no", "x.html"), "real"},
		"not defined":                {"-schedules", "5"},
	} {
		require.Contains(t, run(t, 2, args...), want)
	}
}

func TestReplay(t *testing.T) {
	needExplore(t)
	schedule := regexp.MustCompile(`replay:\s+(\S+)`).FindStringSubmatch(run(t, 0, "models"))[1]
	out := run(t, 0, "-replay", " "+schedule+"\n", "models")
	require.Contains(t, out, "buffered: assertion failed")
	require.NotContains(t, out, "in order")

	require.Contains(t, run(t, 2, "-replay", schedule, "searched"), "no program of searched can follow")
	require.Contains(t, run(t, 2, "-replay", schedule, "real"), "has no schedules")
	require.Contains(t, run(t, 2, "-replay", "nonsense", "models"), "not a schedule")
}

func pageOf(t *testing.T, variant string) string {
	needExplore(t)
	name := filepath.Join(t.TempDir(), "page.html")
	run(t, 0, "-html", name, variant)
	return string(lesson.Value(os.ReadFile(name)))
}

// Package internal/check/browser clicks through the page.
func TestThePageHasAGraphForEachExploredCase(t *testing.T) {
	text := pageOf(t, "models")
	require.Len(t, regexp.MustCompile(`"Graph":"`).FindAllString(text, -1), 2)
	require.NotContains(t, text, hostile)
	require.Contains(t, pageOf(t, "real"), `"Result":"C"`)
}

func TestAReplayPrintsItsTraceOnce(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
	spin := func(p *explore.Program) {
		x := explore.NewVar(p, "x", 0)
		p.Go("P", func() {
			for x.Load() == 0 {
			}
		})
	}
	var out strings.Builder
	topic := lesson.Topic{Variants: []lesson.Variant{{Name: "v", Cases: []lesson.Case{lesson.Explored("a", spin), lesson.Explored("b", spin)}}}}
	require.Zero(t, topic.Run([]string{"-replay", "v2-sc-g0.g1x3-g1", "v"}, &out), "no search prints that")
	require.Equal(t, 1, strings.Count(out.String(), "replay:"), out.String())
	require.Contains(t, out.String(), "Nobody is preempted")
}

func TestAReplayKeepsToTheCaseWithItsMemoryModel(t *testing.T) {
	if !explore.Enabled {
		t.Skip("needs -tags explore")
	}
	out := run(t, 0, "-replay", "v2-tso-g0.g1.f1i0.g1x2.g2.f2i0.g2x2.g0x3", "models")
	require.Contains(t, out, "buffered: nothing fails")
	require.NotContains(t, out, "in order:")
}
