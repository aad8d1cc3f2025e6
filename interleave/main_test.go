//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The test binary stands in for the command, so go test -race checks that too.
const asCommand = "CERROJO_BE_INTERLEAVE"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

// A call is a run of the command.
type call struct {
	dir string
	env []string
}

type answer struct {
	status         int
	stdout, stderr string
}

func (c call) command(tb testing.TB, program string, arguments ...string) *exec.Cmd {
	cmd := exec.CommandContext(tb.Context(), program, arguments...)
	cmd.Dir = c.dir
	cmd.Env = append(append(cmd.Environ(), asCommand+"=1", "GORACE=atexit_sleep_ms=0"), c.env...)
	return cmd
}

func (c call) program(tb testing.TB, program string, arguments ...string) answer {
	tb.Helper()
	var stdout, stderr bytes.Buffer
	cmd := c.command(tb, program, arguments...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); !errors.As(err, new(*exec.ExitError)) {
		require.NoError(tb, err)
	}
	return answer{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func (c call) interleave(tb testing.TB, arguments ...string) answer {
	tb.Helper()
	return c.program(tb, executable(tb), arguments...)
}

func executable(tb testing.TB) string {
	path, err := os.Executable()
	require.NoError(tb, err)
	return path
}

func (a answer) String() string { return a.stdout + a.stderr }

// verdicts reads the output of -json.
func (a answer) verdicts(tb testing.TB) map[string]verdict {
	tb.Helper()
	all := map[string]verdict{}
	for line := range strings.Lines(a.stdout) {
		var v verdict
		require.NoError(tb, json.Unmarshal([]byte(line), &v), a)
		all[v.Test] = v
	}
	return all
}

// report returns what -json printed for people about one test.
func (a answer) report(test string) string {
	_, text, _ := strings.Cut(a.stderr, "  "+test+"  (")
	text, _, _ = strings.Cut(text, "\nFAIL  ")
	text, _, _ = strings.Cut(text, "\ninconclusive  ")
	return text
}

// module writes a module of files, and returns its folder.
func module(tb testing.TB, files map[string]string) string {
	dir := tb.TempDir()
	files["go.mod"] = "module example.com/user\n\ngo 1.26\n"
	write(tb, dir, files)
	return dir
}

func write(tb testing.TB, dir string, files map[string]string) {
	for name, text := range files {
		name = filepath.Join(dir, name)
		require.NoError(tb, os.MkdirAll(filepath.Dir(name), 0o700))
		require.NoError(tb, os.WriteFile(name, []byte(text), 0o600))
	}
}

func read(tb testing.TB, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(tb, err)
	return string(text)
}

// cacheModule is the manual's example, in a module of its own.
func cacheModule(tb testing.TB) string {
	return module(tb, map[string]string{
		"cache.go": read(tb, "testdata/profiles/cache.go"), "cache_test.go": read(tb, "testdata/profiles/cache_test.go"),
	})
}

// full leaves a test out of go test -short, which tries only what depends on Go's release.
func full(t *testing.T) {
	if testing.Short() {
		t.Skip("does not depend on Go's release")
	}
}
