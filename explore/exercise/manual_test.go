//go:build explore && unix

package exercise_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var fenced = regexp.MustCompile("(?s)```(\\w+)\n(.*?)```")

// TestTheManualsWalk does what the page says, outside the checkout. It writes each file, runs each
// command, and requires the output that is printed after it.
func TestTheManualsWalk(t *testing.T) {
	root, err := filepath.Abs("../..")
	require.NoError(t, err)
	manual, err := os.ReadFile(filepath.Join(root, "docs", "exercises.md"))
	require.NoError(t, err)
	beside := t.TempDir()
	require.NoError(t, os.Symlink(root, filepath.Join(beside, "cerrojo")))

	dir, output, statuses := beside, "", []int{}
	for _, block := range fenced.FindAllStringSubmatch(string(manual), -1) {
		switch text := block[2]; block[1] {
		case "go":
			name, _, _ := strings.Cut(strings.TrimPrefix(text, "// "), "\n")
			require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		case "sh":
			cmd := exec.Command("sh", "-ec", text)
			cmd.Dir = dir
			out, _ := cmd.CombinedOutput() // the statuses are checked below
			dir, output, statuses = filepath.Join(beside, "course"), string(out), append(statuses, cmd.ProcessState.ExitCode())
		default:
			for part := range strings.SplitSeq(text, "...\n") {
				require.Contains(t, output, part)
			}
			require.NotContains(t, output, "main.go:")
		}
	}
	require.Equal(t, []int{0, 1, 0}, statuses)
	page, err := os.ReadFile(filepath.Join(dir, "room.html"))
	require.NoError(t, err)
	require.Regexp(t, `"Title":"never overfull","Grade":"FAILED"[^{}]*"Graph":"\w+`, string(page))
}
