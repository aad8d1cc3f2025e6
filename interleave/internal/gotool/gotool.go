// Package gotool builds tests with the user's own go command and the patched standard library.
package gotool

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

// A Tool is the go command that the working directory selects.
type Tool struct {
	ModuleCache string
	Fresh       bool // the patch is new, so the next build compiles the standard library

	command string
	env     []string
	flags   []string
}

// Find patches the toolchain's standard library, in the user's cache. The go command works in temp.
func Find(ctx context.Context, temp, tags string, race bool) (*Tool, error) {
	t := &Tool{command: "go", env: append(os.Environ(), "GOTMPDIR="+temp)}
	text, err := t.run(ctx, "env", "-json", "GOROOT", "GOVERSION", "GOOS", "GOARCH", "GOMODCACHE", "GOFLAGS")
	if err != nil {
		return nil, err
	}
	var env struct{ GOROOT, GOVERSION, GOOS, GOARCH, GOMODCACHE, GOFLAGS string }
	if err := json.Unmarshal(text, &env); err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	if err := patch.Check(env.GOVERSION, env.GOOS, env.GOARCH); err != nil {
		return nil, err
	}
	if env.GOOS != runtime.GOOS || env.GOARCH != runtime.GOARCH {
		return nil, fmt.Errorf("tests for %s/%s cannot run here: unset GOOS and GOARCH", env.GOOS, env.GOARCH)
	}
	files, err := patch.Files(os.DirFS(filepath.Join(env.GOROOT, "src")), env.GOARCH)
	if err != nil {
		return nil, fmt.Errorf("the source of %s is not as interleave knows it: %w", env.GOVERSION, err)
	}

	cache, err := cacheDir()
	if err != nil {
		return nil, err
	}
	root := env.GOROOT
	if strings.HasPrefix(root, env.GOMODCACHE+string(filepath.Separator)) {
		// GOTOOLCHAIN downloaded it, and go refuses an overlay in the module cache.
		if root, err = link(cache, root); err != nil {
			return nil, err
		}
	}
	ours, fresh, err := writeOverlay(cache, root, files)
	if err != nil {
		return nil, err
	}
	overlay, err := joinOverlays(ours, env.GOFLAGS, temp)
	if err != nil {
		return nil, err
	}
	t.ModuleCache, t.Fresh, t.command = env.GOMODCACHE, fresh, filepath.Join(root, "bin", "go")
	t.env = append(t.env, "GOROOT="+root, "GOTOOLCHAIN=local")
	t.flags = []string{
		"-overlay", overlay,
		// Without intrinsics a program's atomic operations are calls, which can be points of choice.
		"-gcflags=all=-d=ssa/intrinsics/off", "-gcflags=std=",
		// These undo GOFLAGS. The scheduler tells the program from the library by its files' paths.
		"-trimpath=false", "-cover=false", "-race=" + strconv.FormatBool(race),
	}
	if tags != "" {
		t.flags = append(t.flags, "-tags="+tags)
	}
	return t, nil
}

// A Package is one that a pattern matched.
type Package struct {
	ImportPath, Dir           string
	TestGoFiles, XTestGoFiles []string
	Files                     []string `json:"-"` // if the user named files and no package
}

// HasTests reports whether p has a test file.
func (p Package) HasTests() bool { return len(p.TestGoFiles)+len(p.XTestGoFiles) > 0 }

// List returns the packages that patterns match.
func (t *Tool) List(ctx context.Context, patterns []string) ([]Package, error) {
	arguments := append([]string{"list", "-find", "-json=ImportPath,Dir,TestGoFiles,XTestGoFiles"}, t.flags...)
	text, err := t.run(ctx, append(append(arguments, "--"), patterns...)...)
	if err != nil {
		return nil, err
	}
	var packages []Package
	for decoder := json.NewDecoder(bytes.NewReader(text)); decoder.More(); {
		var p Package
		if err := decoder.Decode(&p); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		if p.ImportPath == "command-line-arguments" {
			p.Files = patterns
		}
		packages = append(packages, p)
	}
	if len(packages) == 0 {
		return nil, fmt.Errorf("no package matches %s", strings.Join(patterns, " "))
	}
	return packages, nil
}

// Build writes p's test binary to path.
func (t *Tool) Build(ctx context.Context, p Package, path string) error {
	// Leaving out DWARF halves the time to link, as it does for go test.
	arguments := append([]string{"test", "-c", "-vet=off", "-ldflags=-w", "-o", path}, t.flags...)
	if p.Files == nil {
		arguments = append(arguments, p.ImportPath)
	}
	_, err := t.run(ctx, append(arguments, p.Files...)...)
	return err
}

func (t *Tool) run(ctx context.Context, arguments ...string) ([]byte, error) {
	var out, complaints bytes.Buffer
	cmd := exec.Command(t.command, arguments...)
	cmd.Env, cmd.Stdout, cmd.Stderr = t.env, &out, &complaints
	err := process.RunGroup(ctx, cmd)
	if err != nil && complaints.Len() > 0 {
		err = errors.New(strings.TrimSpace(complaints.String()))
	}
	return out.Bytes(), err
}
