// Interleave runs Go tests, as they are, under thousands of seeded schedules and a fake clock.
// It reduces a failure to the few switches that matter, and prints a command that replays it.
//
//	interleave [flags] [packages]
//
// It finds bugs and proves nothing. docs/interleave.md is its manual.
package main

import (
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"

	"github.com/cerrojo-go/cerrojo/interleave/internal/gotool"
	"github.com/cerrojo-go/cerrojo/interleave/internal/process"
)

func main() {
	// With SIGPIPE among these, a reader such as head ends the run in good order too.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, hangUp, brokenPipe)
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// Not every system has names for these.
const hangUp, brokenPipe = syscall.Signal(1), syscall.Signal(13)

func run(ctx context.Context, arguments []string, stdout, stderr io.Writer) (status int) {
	out := &console{stdout: stdout, stderr: stderr, counts: map[result]int{}}
	c, err := parseFlags(arguments, stderr)
	if err == nil {
		out.json = c.json
		err = c.execute(ctx, out)
	}
	switch {
	case ctx.Err() != nil:
		out.note("interrupted")
		return statusInterrupted
	case err != nil && !errors.Is(err, flag.ErrHelp):
		out.trouble(err)
	}
	return out.status
}

// execute sets up what all packages share, and tests them.
func (c *config) execute(ctx context.Context, out *console) (err error) {
	if err := process.Supported(); err != nil {
		return err
	}
	r := &runner{config: c, out: out}
	if r.dir, err = os.Getwd(); err != nil {
		return err
	}
	// The name is short, since a test's Unix sockets go below it and their paths have a limit.
	if r.temp, err = os.MkdirTemp("", "il"); err != nil {
		return err
	}
	if r.temp, err = filepath.Abs(r.temp); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, process.RemoveAll(r.temp)) }()
	if r.tool, err = gotool.Find(ctx, r.temp, c.tags, c.flags.Race); err != nil {
		return err
	}
	for i := range runtime.GOMAXPROCS(0) {
		slot, err := process.NewSlot(filepath.Join(r.temp, strconv.Itoa(i)))
		if err != nil {
			return err
		}
		defer func() { _ = slot.Close() }()
		r.slots = append(r.slots, slot)
	}
	return r.all(ctx)
}

// self returns the words with which the user can run this command again from dir.
func self(dir string) string {
	path, err := os.Executable()
	info, known := debug.ReadBuildInfo()
	if err != nil || !known {
		return quote(os.Args[0])
	}
	// go run and go tool keep what they build in a folder of their own.
	folder := filepath.Dir(path)
	if filepath.Base(folder) != "exe" && !strings.HasSuffix(folder, "-d") {
		if _, err := exec.LookPath(os.Args[0]); err != nil {
			return quote(path)
		}
		return quote(os.Args[0])
	}
	list := exec.Command("go", "list", "-f", "{{.Module.Main}} {{.Dir}}", info.Path)
	list.Env = append(list.Environ(), "GOPROXY=off")
	listed, err := list.Output()
	source, isMain := strings.CutPrefix(strings.TrimSpace(string(listed)), "true ")
	switch {
	case err != nil:
		return "go run " + quote(info.Path+"@"+info.Main.Version)
	case isMain:
		return "go run " + quote(relative(dir, source))
	}
	return "go run " + info.Path
}

// relative returns a name for the folder target that go takes for a path, from dir.
func relative(dir, target string) string {
	path, err := filepath.Rel(dir, target)
	switch {
	case err != nil:
		return target
	case path == "." || path == ".." || strings.HasPrefix(path, "../"):
		return path
	}
	return "./" + path
}
