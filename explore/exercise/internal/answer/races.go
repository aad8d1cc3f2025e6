package answer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"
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

// MainDir returns the folder of the main package, if the caller's goroutine is the main one.
func MainDir() string {
	var pcs [64]uintptr
	for frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs[:])]); ; {
		f, more := frames.Next()
		if f.Function == "main.main" {
			return filepath.Dir(f.File)
		}
		if !more {
			return ""
		}
	}
}

// Races runs the command in dir again, under the race detector, and returns the first race.
func (r Review) Races(ctx context.Context, dir string, args ...string) (found Race, err error) {
	if dir == "" {
		return nil, errors.New("the grader was not called from func main")
	}
	temp, err := os.MkdirTemp("", "exercise")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(temp) }() // it is only litter
	// Unlike go run, this leaves nothing running if ctx ends.
	program := filepath.Join(temp, "race.exe")
	build := exec.CommandContext(ctx, "go", "build", "-race", "-tags", "explore", "-buildvcs=false", "-o", program, ".")
	build.Dir, build.Env, build.WaitDelay = dir, append(os.Environ(), "GOTMPDIR="+temp), time.Second
	out, err := build.CombinedOutput()
	if err != nil {
		return nil, fmt.Errorf("go build -race: %w: %s", err, bytes.TrimSpace(out))
	}
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Env = append(os.Environ(), rerun+"=1", "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err = cmd.Run()
	switch {
	case strings.Contains(stderr.String(), "WARNING: DATA RACE"):
		found = r.accesses(stderr.String())
		if found == nil {
			return nil, fmt.Errorf("it reports a race outside the answer: %s", stderr.String())
		}
		return found, nil
	case err != nil && stdout.Len() == 0:
		return nil, fmt.Errorf("under the race detector: %w: %s", err, strings.TrimSpace(stderr.String()))
	}
	return nil, nil
}

var (
	access = regexp.MustCompile(`(?im)^(?:previous )?(?:atomic )?(read|write) at .*\n((?:  .*\n)+)`)
	frame  = regexp.MustCompile(`(?m)^ +(\S.*\.go):(\d+)`)
)

// accesses finds the student's line in each of the two stacks of a report.
func (r Review) accesses(report string) Race {
	var lines Race
	for _, a := range slices.Backward(access.FindAllStringSubmatch(report, 2)) {
		for _, f := range frame.FindAllStringSubmatch(a[2], -1) {
			line, _ := strconv.Atoi(f[2]) // it is digits
			if r.Holds(f[1], line) {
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
