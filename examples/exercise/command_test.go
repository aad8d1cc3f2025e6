package main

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

// TestTheCommand does what a student does, in a copy of this folder: it edits three answers
// that use plain variables, and runs the command.
func TestTheCommand(t *testing.T) {
	needExplore(t)
	const module = "github.com/cerrojo-go/cerrojo"
	dir, root := t.TempDir(), lesson.Value(filepath.Abs("../.."))
	for _, pattern := range []string{"*.go", "testdata/*/*.go", "../../go.*"} {
		for _, name := range lesson.Value(filepath.Glob(pattern)) {
			text := string(lesson.Value(os.ReadFile(name)))
			if filepath.Base(name) == "go.mod" {
				text = strings.Replace(text, module, module+"/examples/copy", 1) + fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, root)
			}
			require.NoError(t, os.WriteFile(filepath.Join(dir, filepath.Base(name)), []byte(text), 0o600))
		}
	}
	run := func(args ...string) (string, error) {
		cmd := exec.Command("go", append([]string{"run", "-tags", "explore", ".", "-schedules", "20"}, args...)...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		return string(out), err
	}

	out, err := run("buffer")
	require.NoError(t, err, out)
	require.Contains(t, out, "also run under the race detector")
	require.Contains(t, out, "buffer: PASSED")

	races := map[string]string{"lock": `lock.go:\d+ +busy = `}
	if *deep {
		races["monitor"] = `read +monitor.go:\d+ +return slots\[mine\]`
	}
	for name, line := range races {
		out, err = run(name)
		require.Error(t, err, out)
		require.Contains(t, out, "FAILED   no race on a plain variable: data race")
		require.Regexp(t, line, out)
	}
}

func TestTheExercisesShipUnsolved(t *testing.T) {
	needExplore(t)
	for _, e := range exercises() {
		out, status := grade(e)
		require.Equal(t, 1, status, out)
		require.Contains(t, out, "passed   keeps to the tools")
		require.Contains(t, out, "replay:")
		require.Contains(t, out, e.name+": FAILED")
	}
}
