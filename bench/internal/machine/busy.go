// Package machine measures the computer under a benchmark, and can keep it busy.
package machine

import (
	"fmt"
	"io"
	"os"
	"os/exec"
)

// busyVariable makes this program a busy process.
const busyVariable = "CERROJO_BENCH_BUSY_PROCESS"

// This is not in main, since a user's program and a test have mains of their own.
func init() {
	if os.Getenv(busyVariable) == "" {
		return
	}
	go func() {
		for { //nolint:staticcheck // spinning is its job
		}
	}()
	_, _ = os.Stdout.WriteString("!") // if the parent has gone, so has the input
	_, _ = io.Copy(io.Discard, os.Stdin)
	os.Exit(0)
}

// StartBusy starts n processes that only compute. Each ends when its standard input
// closes, so none outlives this program, even if it is killed.
func StartBusy(n int) (stop func(), err error) {
	var stops []func()
	stop = func() {
		for _, stopOne := range stops {
			stopOne()
		}
	}
	for range n {
		stopOne, err := startOne()
		if err != nil {
			stop()
			return nil, fmt.Errorf("cannot start a busy process: %w", err)
		}
		stops = append(stops, stopOne)
	}
	return stop, nil
}

func startOne() (stop func(), err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), busyVariable+"=1", "GOMAXPROCS=2")
	if _, err := cmd.StdinPipe(); err != nil {
		return nil, err
	}
	started, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	stop = func() {
		_ = cmd.Process.Kill() // Ctrl-C may have ended it already
		_ = cmd.Wait()
	}
	if _, err := started.Read(make([]byte, 1)); err != nil {
		stop()
		return nil, err
	}
	return stop, nil
}
