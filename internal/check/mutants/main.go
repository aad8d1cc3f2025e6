// Command mutants shows that the model checks and the tests can fail. It plants one fault
// at a time, through the go command's -overlay, and requires the tests that it names to catch it.
// Run it from the root of the module. An argument picks the faults whose names contain it.
// With -interleave first, the only judge is interleave, on the tests of internal/check/shipped.
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// A mutant replaces the one place in a file where old stands.
type mutant struct {
	fault, file, old, new string
	// tests names those that should catch it: "PATTERN" for model checks, and "./PACKAGE PATTERN"
	// or "./PACKAGE PATTERN TAGS" for ordinary tests. The pattern is for -run.
	tests string
}

// atOnce is 2 since much of a trial, such as linking, uses one core.
const atOnce = 2

func main() {
	flag.Parse()
	mutants = slices.DeleteFunc(mutants, func(m mutant) bool { return !strings.Contains(m.fault, flag.Arg(0)) })
	if err := run(mutants); err != nil {
		log.Fatal(err)
	}
}

func run(mutants []mutant) error {
	if len(mutants) == 0 {
		return errors.New("no fault has that in its name")
	}
	var trials sync.WaitGroup
	slots, misses := make(chan struct{}, atOnce), make([]error, len(mutants))
	for i, m := range mutants {
		slots <- struct{}{}
		trials.Go(func() {
			defer func() { <-slots }()
			verdict, err := m.try()
			if err != nil {
				verdict, misses[i] = "NOT CAUGHT", fmt.Errorf("%s: %w", m.fault, err)
			}
			fmt.Printf("%-66s %s\n", m.fault, verdict)
		})
	}
	trials.Wait()
	misses = slices.DeleteFunc(misses, func(err error) bool { return err == nil })
	fmt.Printf("%d of %d caught\n", len(mutants)-len(misses), len(mutants))
	return errors.Join(misses...)
}

func (m mutant) apply(source string) (string, error) {
	if n := strings.Count(source, m.old); n != 1 {
		return "", fmt.Errorf("%s has the text to replace %d times, not once", m.file, n)
	}
	return strings.Replace(source, m.old, m.new, 1), nil
}

// try plants the fault, and says what caught it. It is an error if nothing did.
func (m mutant) try() (verdict string, err error) {
	source, err := os.ReadFile(m.file)
	if err != nil {
		return "", err
	}
	faulty, err := m.apply(string(source))
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp("", "mutant")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	planted, overlay := filepath.Join(dir, "planted.go"), filepath.Join(dir, "overlay.json")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {m.file: planted}})
	if err := errors.Join(err, os.WriteFile(planted, []byte(faulty), 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil {
		return "", err
	}
	if *underInterleave {
		return interleave(overlay)
	}
	pkg, pattern, tags := m.target()
	out, err := exec.Command("go", "test", "-overlay", overlay, "-vet=off", "-failfast", "-timeout", "3m", "-tags", tags, "-run", pattern, pkg).CombinedOutput()
	if err == nil {
		return "", fmt.Errorf("it survived: %s", strings.TrimSpace(string(out)))
	}
	if verdict = judge(pkg, string(out)); verdict == "" {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return verdict, nil
}

const modelChecks = "./internal/check/modelcheck"

func (m mutant) target() (pkg, pattern, tags string) {
	if !strings.HasPrefix(m.tests, "./") {
		return modelChecks, m.tests, "explore"
	}
	pkg, rest, _ := strings.Cut(m.tests, " ")
	pattern, tags, _ = strings.Cut(rest, " ")
	return pkg, pattern, tags
}

var (
	// failedCheck matches a schedule that fails or does not end, or a wrong set of outcomes.
	failedCheck = regexp.MustCompile(`(?s)--- FAIL: Test(\w+/\S+).*?(assertion failed|panic|deadlock|livelock|elements differ|longer than MaxSteps)`)
	// failedTest matches a test that fails, or a crash on another goroutine than the test's.
	failedTest = regexp.MustCompile(`(?m)^(?:--- FAIL: \S+|panic: .*|fatal error: .*)`)
)

// judge finds what caught a fault in the output of go test. A build error or a timeout does not count.
func judge(pkg, out string) (verdict string) {
	out, _, _ = strings.Cut(out, "panic: test timed out")
	if pkg != modelChecks {
		return strings.TrimPrefix(failedTest.FindString(out), "--- FAIL: ")
	}
	if found := failedCheck.FindStringSubmatch(out); found != nil {
		return found[1] + ": " + strings.Replace(found[2], "elements differ", "wrong outcomes", 1)
	}
	return ""
}
