package grader

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
)

func command(dir string, env []string, args ...string) (string, error) {
	cmd := exec.Command("go", append([]string{"run", "-tags", "explore", ".", "-schedules", "20"}, args...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	out, err := cmd.Output()
	return string(out), err
}

// TestTheCommand does what a student does, in a copy of the exercises: it edits four answers
// that use plain variables, and runs the command.
func TestTheCommand(t *testing.T) {
	needExplore(t)
	const module = "github.com/cerrojo-go/cerrojo"
	dir, root := t.TempDir(), lesson.Value(filepath.Abs("../../.."))
	for _, pattern := range []string{"../../exercise/*.go", "testdata/*/*.go", "../../../go.*"} {
		for _, name := range lesson.Value(filepath.Glob(pattern)) {
			text := string(lesson.Value(os.ReadFile(name)))
			if filepath.Base(name) == "go.mod" {
				text = strings.Replace(text, module, module+"/examples/copy", 1) + fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, root)
			}
			require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(name)), []byte(text), 0o600))
		}
	}

	out, err := command(dir, nil, "buffer")
	require.NoError(t, err, out)
	require.Contains(t, out, "also run under the race detector")
	require.Contains(t, out, "buffer: PASSED")

	faults := map[string]string{
		"lock":   `data race(?s:.*)lock.go:\d+ +busy = `,
		"lock-n": `(a spin on a plain variable|data race)(?s:.*)lockn.go:1[027]`,
	}
	if *deep {
		faults["monitor"] = `data race(?s:.*)read +monitor.go:\d+ +return slots\[mine\]`

		out, err = command(dir, []string{"CGO_ENABLED=0"}, "buffer")
		require.Error(t, err, out)
		require.Regexp(t, `unknown  no race on a plain variable: not decided\n +buffer.go:\d+ changes a plain variable`, out)
	}
	for name, fault := range faults {
		out, err = command(dir, nil, name)
		require.Error(t, err, out)
		require.Regexp(t, "FAILED   no race on a plain variable: "+fault, out)
	}
}

func TestTheExercisesShipUnsolved(t *testing.T) {
	needExplore(t)
	out, err := command("../../exercise", nil)
	require.Error(t, err, out)
	grades := strings.Split(out, "== ")[1:]
	require.Len(t, grades, 9)
	for _, g := range grades {
		name, _, _ := strings.Cut(g, ":")
		require.Contains(t, g, "passed   keeps to the tools")
		require.Contains(t, g, "replay:")
		require.Contains(t, g, name+": FAILED")
	}
}
