package lesson_test

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func TestMain(m *testing.M) { locktest.Main(m) }

func run(t *testing.T, status int, args ...string) string {
	var out strings.Builder
	require.Equal(t, status, lesson.Run("topic", []lesson.Variant{
		{Name: "real", Shows: "A.", Why: "B.", Cases: []lesson.Case{lesson.Real("case", func(io.Writer) (string, error) { return "C", nil })}},
		{Name: "searched", Shows: "D.", Cases: []lesson.Case{lesson.Explored("case", func(*explore.Program) {})}},
	}, args, &out))
	return out.String()
}

func TestAnArgumentPicksAVariant(t *testing.T) {
	require.Equal(t, "== real: A.\n\ncase: C\n\nWhy: B.\n\n", run(t, 0, "REAL"))
	require.Regexp(t, `no variant "nope".*\n  real +A.\n  searched +D.\n$`, run(t, 2, "nope"))
}

func TestAMissingTagGivesTheCommand(t *testing.T) {
	want := map[bool]string{false: "go run -tags explore ./examples/topic searched\n", true: "holds on all 1 schedules"}
	require.Contains(t, run(t, 0, "searched"), want[explore.Enabled])
}
