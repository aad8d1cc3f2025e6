// Command mutants shows that the model checks can fail. It plants one fault at a
// time in a temporary copy of the module, and requires exploration to catch it.
// Run it from the root of the module.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
	if err := copyModule(dir); err != nil {
		return err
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

func copyModule(to string) error {
	entries, err := os.ReadDir(".")
	for _, e := range entries {
		switch name := e.Name(); {
		case err != nil, strings.HasPrefix(name, "."):
		case e.IsDir():
			err = os.CopyFS(filepath.Join(to, name), os.DirFS(name))
		default:
			var text []byte
			if text, err = os.ReadFile(name); err == nil {
				err = os.WriteFile(filepath.Join(to, name), text, 0o600)
			}
		}
	}
	return err
}

// caught matches a schedule that fails, or a wrong set of outcomes. A build error
// or a timeout does not count.
var caught = regexp.MustCompile(`(?s)--- FAIL: Test(\w+/\S+).*?(assertion failed|panic|deadlock|livelock|elements differ)`)

func (m mutant) apply(source string) (string, error) {
	if n := strings.Count(source, m.old); n != 1 {
		return "", fmt.Errorf("%s has the text to replace %d times, not once", m.file, n)
	}
	return strings.Replace(source, m.old, m.new, 1), nil
}

func (m mutant) try(dir string) (verdict string, err error) {
	name := filepath.Join(dir, m.file)
	source, err := os.ReadFile(name)
	if err != nil {
		return "", err
	}
	faulty, err := m.apply(string(source))
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.WriteFile(name, source, 0o600)) }()
	if err := os.WriteFile(name, []byte(faulty), 0o600); err != nil {
		return "", err
	}
	cmd := exec.Command("go", "test", "-trimpath", "-vet=off", "-tags", "explore", "-timeout", "3m", "-run", m.tests, "./internal/check/modelcheck")
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if found := caught.FindSubmatch(out); found != nil {
		return fmt.Sprintf("%s: %s", found[1], strings.Replace(string(found[2]), "elements differ", "wrong outcomes", 1)), nil
	}
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return "", nil
}
