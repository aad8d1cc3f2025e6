//go:build deadlock

package deadlock_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const module = "github.com/cerrojo-go/cerrojo"

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

// printed returns the line of the manual that has marker.
func printed(t *testing.T, marker string) string {
	line := regexp.MustCompile(`(?m)^.*` + regexp.QuoteMeta(marker) + `.*$`).FindString(read(t, "../docs/deadlock.md"))
	require.NotEmpty(t, line)
	return line
}

// routes makes a user's module of testdata/routes and mainTest. The result runs
// a command line there, and returns its output and its status.
func routes(t *testing.T, mainTest string) (run func(line string) (string, int)) {
	if testing.Short() {
		t.Skip("it runs the go command")
	}
	checkout, err := filepath.Abs("..")
	require.NoError(t, err)
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":         strings.Replace(read(t, "../go.mod"), module, "routes", 1) + fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, checkout),
		"go.sum":         read(t, "../go.sum"),
		"routes_test.go": read(t, "testdata/routes/routes_test.go"),
		"main_test.go":   "package routes\n" + mainTest,
	} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	return func(line string) (string, int) {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", line)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOPROXY=off", "CERROJO_DEADLOCK_EXIT=", "CERROJO_DEADLOCK_CHECKS=")
		out, _ := cmd.CombinedOutput() // the status tells
		return string(out), cmd.ProcessState.ExitCode()
	}
}

func expectRun(t *testing.T, run func(string) (string, int), line string, status int, output string) {
	t.Helper()
	out, got := run(line)
	require.Regexp(t, output, out, line)
	require.Equal(t, status, got, line)
}

func TestRecipeWithTheVariables(t *testing.T) {
	run, line := routes(t, ""), printed(t, "CERROJO_DEADLOCK_CHECKS=all ")
	expectRun(t, run, line+" -run Both", 1, `(?s)^deadlock: Order: locks.*exiting at the first finding.*FAIL`)
	expectRun(t, run, line+" -run 'Get|Evict'", 1, `(?s)^deadlock: Order: classes.*server\.index.*FAIL`)
	expectRun(t, run, line+" -run Get", 0, `^ok`)

	expectRun(t, run, "go test -tags deadlock -c -o routes.exe", 0, `^$`)
	const both, apart = " ./routes.exe -test.run Both", " ./routes.exe -test.run 'Get|Evict'"
	expectRun(t, run, "CERROJO_DEADLOCK_EXIT=1"+both, 66, `^deadlock: Order`)
	expectRun(t, run, "CERROJO_DEADLOCK_EXIT=1"+apart, 0, `^PASS\n$`)
	expectRun(t, run, "CERROJO_DEADLOCK_EXIT=0"+both, 0, `panic serving`)
	expectRun(t, run, "CERROJO_DEADLOCK_EXIT=yes"+apart, 0, `^deadlock: CERROJO_DEADLOCK_EXIT="yes" is ignored: .*1.*0\nPASS\n$`)
	expectRun(t, run, "CERROJO_DEADLOCK_CHECKS=' Holds, classes'"+apart, 0, `^deadlock: Order: classes`)
	expectRun(t, run, "CERROJO_DEADLOCK_CHECKS=holds,permits"+apart, 0, `^PASS\n$`)
	expectRun(t, run, "CERROJO_DEADLOCK_CHECKS='class,a\nb'"+apart, 0, `^deadlock: "class,a\\nb" in .* all, .*classes, permits and holds.*\nPASS\n$`)
}

func TestRecipesWithExit(t *testing.T) {
	const imports = `import ("testing"; "` + module + `/deadlock")` + "\n"
	for name, source := range map[string]string{
		"alone":  imports + printed(t, "deadlock.Exit(m.Run())"),
		"goleak": `import "go.uber.org/goleak"` + "\n" + imports + printed(t, "goleak.Cleanup(deadlock.Exit)"),
	} {
		t.Run(name, func(t *testing.T) {
			run := routes(t, source)
			expectRun(t, run, "go test -tags deadlock -c -o routes.exe", 0, `^$`)
			expectRun(t, run, "./routes.exe -test.run Both", 1, `\nPASS\ndeadlock: 1 of Order: .*routes_test.go.*\ndeadlock: 1 finding in all: 1 Order\n$`)
			expectRun(t, run, "./routes.exe -test.run 'Get|Evict'", 0, `^PASS\n$`)
			if name == "goleak" {
				expectRun(t, run, "./routes.exe -test.run Leak", 1, `goleak`)
			}
		})
	}
}

func TestExitKeepsAStatusThatIsNotZero(t *testing.T) {
	run := routes(t, `import ("testing"; "`+module+`/deadlock")
func TestMain(m *testing.M) { m.Run(); deadlock.Exit(7) }`)
	expectRun(t, run, "go test -tags deadlock -c -o routes.exe && ./routes.exe -test.run Both", 7, `1 finding in all`)
	expectRun(t, run, "go test -c -o routes.exe && CERROJO_DEADLOCK_EXIT=1 ./routes.exe -test.run Both", 7, `^PASS\n$`)
}
