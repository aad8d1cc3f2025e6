package source

import (
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync"
)

// module is this library's import path.
var module = strings.TrimSuffix(reflect.TypeFor[Frame]().PkgPath(), "/internal/sched/source")

// libraryRoot is where this library's source is, or empty.
var libraryRoot = sync.OnceValue(func() string {
	_, here, _, _ := runtime.Caller(0)
	if here = locateFile(here); !exists(here) {
		return ""
	}
	return filepath.Join(here, "..", "..", "..", "..")
})

// directoryOf finds a package of this library, or of the module that holds the
// directory from. For any other it returns "".
func directoryOf(importPath, from string) string {
	if rest, ok := strings.CutPrefix(importPath, module+"/"); ok && libraryRoot() != "" && exists(filepath.Join(libraryRoot(), rest)) {
		return filepath.Join(libraryRoot(), rest)
	}
	return inModule(importPath, from)
}

var moduleLine = regexp.MustCompile(`(?m)^\s*module\s+"?([^\s"]+)`)

func inModule(importPath, from string) string {
	for dir := from; filepath.IsAbs(dir); dir = filepath.Dir(dir) {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			if m := moduleLine.FindSubmatch(text); m != nil {
				if rest, ok := strings.CutPrefix(importPath+"/", string(m[1])+"/"); ok && exists(filepath.Join(dir, rest)) {
					return filepath.Join(dir, rest)
				}
			}
			break
		}
		if dir == filepath.Dir(dir) {
			break
		}
	}
	return ""
}

var version = regexp.MustCompile(`@[^/]*`)

// locateFile undoes -trimpath, which puts an import path in place of the directory.
func locateFile(name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	importPath := version.ReplaceAllString(path.Dir(name), "")
	dir, _ := os.Getwd()
	if importPath != "." && importPath != "command-line-arguments" {
		if dir = inModule(importPath, dir); dir == "" {
			dir = askGo(importPath)
		}
	}
	if dir == "" {
		return ""
	}
	return filepath.Join(dir, path.Base(name))
}

// askGo has the go command find a package, without the network.
func askGo(importPath string) string {
	cmd := exec.Command("go", "list", "-e", "-find", "-tags", "explore", "-f", "{{.Dir}}", "--", importPath)
	cmd.Env = append(os.Environ(), "GOPROXY=off")
	out, _ := cmd.Output() // with no answer the source counts as unread
	return strings.TrimSpace(string(out))
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}
