// Command mutants shows that the model checks can fail. It plants one fault at a
// time, through the go command's -overlay, and requires exploration to catch it.
// Run it from the root of the module. An argument picks the faults whose names contain it.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A mutant replaces the one place in a file where old stands.
type mutant struct {
	fault, file, old, new string
	tests                 string // those that should catch it, for -run
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	dir, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if len(os.Args) > 1 {
		mutants = slices.DeleteFunc(mutants, func(m mutant) bool { return !strings.Contains(m.fault, os.Args[1]) })
	}
	if len(mutants) == 0 {
		return errors.New("no fault has that in its name")
	}
	survivors := 0
	for _, m := range mutants {
		verdict, err := m.try(dir)
		if err != nil {
			return fmt.Errorf("%s: %w", m.fault, err)
		}
		if verdict == "" {
			verdict = "SURVIVED"
			survivors++
		}
		fmt.Printf("%-66s %s\n", m.fault, verdict)
	}
	fmt.Printf("%d of %d caught\n", len(mutants)-survivors, len(mutants))
	if survivors > 0 {
		return errors.New("the model checks missed a fault")
	}
	return nil
}

// caught matches a schedule that fails or does not end, or a wrong set of outcomes. A build error
// or a timeout does not count.
var caught = regexp.MustCompile(`(?s)--- FAIL: Test(\w+/\S+).*?(assertion failed|panic|deadlock|livelock|elements differ|longer than MaxSteps)`)

func (m mutant) apply(source string) (string, error) {
	if n := strings.Count(source, m.old); n != 1 {
		return "", fmt.Errorf("%s has the text to replace %d times, not once", m.file, n)
	}
	return strings.Replace(source, m.old, m.new, 1), nil
}

func (m mutant) try(dir string) (verdict string, err error) {
	source, err := os.ReadFile(m.file)
	if err != nil {
		return "", err
	}
	faulty, err := m.apply(string(source))
	if err != nil {
		return "", err
	}
	planted, overlay := filepath.Join(dir, "planted.go"), filepath.Join(dir, "overlay.json")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {m.file: planted}})
	if err := errors.Join(err, os.WriteFile(planted, []byte(faulty), 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil {
		return "", err
	}
	cmd := exec.Command("go", "test", "-overlay", overlay, "-vet=off", "-tags", "explore", "-timeout", "3m", "-run", m.tests, "./internal/check/modelcheck")
	out, err := cmd.CombinedOutput()
	if found := caught.FindSubmatch(out); found != nil {
		return fmt.Sprintf("%s: %s", found[1], strings.Replace(string(found[2]), "elements differ", "wrong outcomes", 1)), nil
	}
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return "", nil
}
