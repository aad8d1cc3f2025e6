package answer

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

// The explorer changes process only at a Var or a primitive. That covers every schedule
// if no plain variable is in a data race, which Go's race detector can tell.

const rerun = "CERROJO_UNDER_RACE"

// UnderRace reports whether this process was started by Races.
func UnderRace() bool {
	build, ok := debug.ReadBuildInfo()
	return ok && os.Getenv(rerun) != "" && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// A Race is two accesses to a plain variable that nothing puts in order.
type Race []string

// Races runs the command in dir again, under the race detector. It returns the first race,
// or else whether the command succeeded.
func Races(dir string, args ...string) (found Race, succeeded bool, err error) {
	cmd := exec.Command("go", append([]string{"run", "-race", "-tags", "explore", "."}, args...)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), rerun+"=1", "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err = cmd.Run()
	switch {
	case strings.Contains(stderr.String(), "WARNING: DATA RACE"):
		if found = accesses(stderr.String(), dir); found == nil {
			return nil, false, fmt.Errorf("it reports a race outside the answer: %s", stderr.String())
		}
		return found, false, nil
	case err != nil && stdout.Len() == 0:
		return nil, false, fmt.Errorf("go run -race: %w: %s", err, strings.TrimSpace(stderr.String()))
	}
	return nil, err == nil, nil
}

var (
	access = regexp.MustCompile(`(?im)^(?:previous )?(?:atomic )?(read|write) at .*\n((?:  .*\n)+)`)
	frame  = regexp.MustCompile(`(?m)^ +(\S.*\.go):(\d+)`)
)

// accesses finds the student's line in each of the two stacks of a report.
func accesses(report, dir string) Race {
	var lines Race
	for _, a := range slices.Backward(access.FindAllStringSubmatch(report, 2)) {
		for _, f := range frame.FindAllStringSubmatch(a[2], -1) {
			if filepath.Dir(f[1]) == dir {
				line, _ := strconv.Atoi(f[2]) // it is digits
				lines = append(lines, fmt.Sprintf("%-5s %s:%d   %s", strings.ToLower(a[1]), filepath.Base(f[1]), line, sourceLine(f[1], line)))
				break
			}
		}
	}
	return lines
}

func sourceLine(file string, line int) string {
	text, _ := os.ReadFile(file) // it has just been parsed
	if lines := strings.Split(string(text), "\n"); line <= len(lines) {
		return strings.TrimSpace(lines[line-1])
	}
	return ""
}
