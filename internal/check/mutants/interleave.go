package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

var underInterleave = flag.Bool("interleave", false, "see which faults interleave catches alone")

// interleave returns the first test that does not pass a thousand schedules.
func interleave(overlay string) (verdict string, err error) {
	path := filepath.Join(filepath.Dir(overlay), "interleave")
	if out, err := exec.Command("go", "build", "-o", path, "./interleave").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	cmd := exec.Command(path, "-json", "-schedules", "1000", "./internal/check/shipped")
	cmd.Env = append(cmd.Environ(), "GOFLAGS=-overlay="+overlay)
	out, err := cmd.StdoutPipe()
	if err != nil {
		return "", err
	}
	if err := cmd.Start(); err != nil {
		return "", err
	}
	for results := json.NewDecoder(out); ; {
		var r struct{ Test, Result, Reason string }
		if results.Decode(&r) != nil {
			return "", errors.Join(errors.New("it survived"), cmd.Wait())
		}
		if r.Result != "ok" {
			_, _ = cmd.Process.Signal(os.Interrupt), cmd.Wait() // the rest would say nothing new
			return fmt.Sprintf("%s: %s: %.40s", r.Test, r.Result, r.Reason), nil
		}
	}
}
