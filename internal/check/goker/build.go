package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/pprof"
	"strings"
)

const module = "github.com/cerrojo-go/cerrojo"

var (
	hasMutex     = regexp.MustCompile(`\bsync\.(RW)?Mutex\b`)
	standIns     = strings.NewReplacer(`"sync"`, `"goker/sync"`, `"runtime/pprof"`, `"goker/pprof"`)
	registration = regexp.MustCompile(`\bregister\("(\w+)"`)
)

func goCommand(dir string, env []string, args ...string) (string, error) {
	cmd := exec.Command("go", args...)
	var problems strings.Builder
	cmd.Dir, cmd.Env, cmd.Stderr = dir, append(os.Environ(), env...), &problems
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, &problems)
	}
	return strings.TrimSpace(string(out)), nil
}

// readKernels returns the files that have a mutex, with main.go, and the kernels in them.
func readKernels() (sources map[string]string, kernels []string, err error) {
	goroot, err := goCommand("", nil, "env", "GOROOT")
	if err != nil {
		return nil, nil, err
	}
	dir := filepath.Join(goroot, "src/runtime/testdata/testgoroutineleakprofile/goker")
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, nil, fmt.Errorf("this toolchain comes without the kernels: %w", err)
	}
	sources = map[string]string{}
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".go" {
			continue
		}
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, nil, err
		}
		if entry.Name() == "main.go" || hasMutex.Match(text) {
			sources[entry.Name()] = string(text)
			for _, found := range registration.FindAllSubmatch(text, -1) {
				kernels = append(kernels, string(found[1]))
			}
		}
	}
	return sources, kernels, nil
}

// build makes the kernels' program for d in a new module under parent.
func build(parent string, d detector, sources map[string]string) (program string, err error) {
	root, err := goCommand("", nil, "list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(parent, "")
	if err != nil {
		return "", err
	}
	files := map[string]string{"sync/sync.go": d.locks, "pprof/pprof.go": fmt.Sprintf(lingering, *timeout*3/2, d.profile)}
	env := []string{"GOWORK=off"}
	if d.profile && pprof.Lookup("goroutineleak") == nil { // Go 1.26
		env = append(env, "GOEXPERIMENT=goroutineleakprofile")
	}
	for name, text := range sources {
		files[name] = standIns.Replace(text)
	}
	// bench's requirements pin go-deadlock.
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(root, "bench", name))
		if err != nil {
			return "", err
		}
		files[name] = string(text)
	}
	if err := writeFiles(dir, files); err != nil {
		return "", err
	}
	if _, err := goCommand(dir, env, "mod", "edit", "-module=goker", "-replace="+module+"="+root); err != nil {
		return "", err
	}
	program = filepath.Join(dir, "goker.exe")
	_, err = goCommand(dir, env, "build", "-tags", d.tags, "-o", program, ".")
	return program, err
}

func writeFiles(dir string, files map[string]string) error {
	for name, text := range files {
		name = filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}
