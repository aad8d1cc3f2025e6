//go:build deadlock

package deadlock_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// build compiles a program of testdata with the tag. The result runs it with a timeout
// in its environment, and returns all that it printed.
func build(t *testing.T, name string, env ...string) (run func(timeout string, args ...string) string) {
	if testing.Short() {
		t.Skip("it runs the go command")
	}
	program := filepath.Join(t.TempDir(), name+".exe")
	cmd := exec.Command("go", "build", "-tags", "deadlock", "-o", program, "./testdata/"+name)
	cmd.Env = append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, string(out))
	return func(timeout string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Env = append(os.Environ(), "CERROJO_DEADLOCK_TIMEOUT="+timeout)
		out, _ := cmd.CombinedOutput() // the tests read how it ended
		return string(out)
	}
}

func TestWholePrograms(t *testing.T) {
	run := build(t, "hang")

	t.Run("a flood is printed once", func(t *testing.T) {
		require.Equal(t, 1, strings.Count(run("", "flood"), "deadlock: Order"))
	})
	t.Run("the runtime still ends a program that is all asleep", func(t *testing.T) {
		require.Regexp(t, `(?s)^deadlock: Stuck.*main\.forgotten.*all goroutines are asleep`, run(" 20ms\r\n", "forgotten"))
		for _, none := range []string{"", "0", "0s"} {
			require.Regexp(t, `^fatal error: all goroutines are asleep`, run(none, "forgotten"))
		}
	})
	t.Run("a bad timeout gives one line", func(t *testing.T) {
		for _, bad := range []string{"30", "soon", "-1s", "1s\n2s", "9999999h"} {
			require.Regexp(t, `^deadlock: CERROJO_DEADLOCK_TIMEOUT=".+" is ignored: .*30s.*\ndone\n$`, run(bad, "nothing"))
		}
	})
}

func TestTagHidesNoLeak(t *testing.T) {
	var env []string
	if pprof.Lookup("goroutineleak") == nil { // Go 1.26
		env = []string{"GOEXPERIMENT=goroutineleakprofile"}
	}
	run := build(t, "leaks", env...)
	for _, timeout := range []string{"0", "1h"} {
		require.Regexp(t, `(^|\n)0 hidden\n`, run(timeout))
	}
}
