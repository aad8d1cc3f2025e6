// Package process runs a patched test binary under a plan, within limits, and says how it ended.
package process

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

// The limits of one process. At a quarter of either it is asked to make way for a fresh one.
const (
	MaxMemory = 2 << 30
	MaxOutput = 256 << 20
)

// A Job is one run of a test binary.
type Job struct {
	Binary, Dir string
	Arguments   []string
	Plan        scheduler.Plan
	Script      []scheduler.Choice // for a Plan that is Scripted
	Plain       bool               // use Go's own scheduler and clock
	Stop        <-chan struct{}    // once it is closed, no further schedule begins
}

// A Slot has the files that one process at a time needs.
type Slot struct {
	dir     string
	memory  []byte
	session *scheduler.Session
}

// NewSlot makes a slot in dir, which must not exist.
func NewSlot(dir string) (*Slot, error) {
	if err := os.Mkdir(dir, 0o700); err != nil {
		return nil, err
	}
	file, err := os.Create(filepath.Join(dir, "session"))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // the mapping outlives it
	const size = int(unsafe.Sizeof(scheduler.Session{}))
	if err := file.Truncate(int64(size)); err != nil {
		return nil, err
	}
	memory, err := mapFile(file, size)
	if err != nil {
		return nil, err
	}
	return &Slot{dir, memory, (*scheduler.Session)(unsafe.Pointer(&memory[0]))}, nil
}

// Close frees the slot's memory.
func (s *Slot) Close() error { return unmap(s.memory) }

// Run runs job to its end. It returns an error if ctx is done, or if the process could not start.
func (s *Slot) Run(ctx context.Context, job Job) (Outcome, error) {
	s.prepare(job)
	// A process that is killed leaves its temporary files, so they get a folder that we remove.
	temp := filepath.Join(s.dir, "t")
	if err := os.MkdirAll(temp, 0o700); err != nil {
		return Outcome{}, err
	}
	defer func() { _ = RemoveAll(temp) }()
	// A file never makes its writer wait, as a pipe would.
	output, err := os.CreateTemp(s.dir, "output")
	if err != nil {
		return Outcome{}, err
	}
	defer func() { _, _ = output.Close(), os.Remove(output.Name()) }()

	cmd := exec.Command(job.Binary, job.Arguments...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = job.Dir, output, output
	cmd.Env = append(cmd.Environ(), "TMPDIR="+temp, "GOTMPDIR="+temp, "GORACE="+os.Getenv("GORACE")+" "+raceOptions)
	if !job.Plain {
		cmd.Env = append(cmd.Env, "GOMAXPROCS=1", scheduler.SessionVariable+"="+filepath.Join(s.dir, "session"))
	}

	running, end := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	var exceeded Kind
	err = runGroup(running, cmd, func(pid int) {
		watcher.Go(func() {
			exceeded = s.watch(running, job, pid, output)
			end()
		})
	})
	end()
	watcher.Wait()
	if _, exited := errors.AsType[*exec.ExitError](err); ctx.Err() != nil || err != nil && !exited {
		return Outcome{}, cmp.Or(ctx.Err(), err)
	}
	return s.outcome(cmd.ProcessState, exceeded, output)
}

func (s *Slot) prepare(job Job) {
	s.session.Plan, s.session.Progress = job.Plan, scheduler.Progress{}
	given := s.session.Given[:copy(s.session.Given[:], job.Script)]
	slices.SortStableFunc(given, func(a, b scheduler.Choice) int {
		return cmp.Or(cmp.Compare(a.Goroutine, b.Goroutine), cmp.Compare(a.At, b.At))
	})
	s.session.Plan.Given = uint64(len(given))
}

// watch returns when ctx is done, or with the limit that the process has passed.
func (s *Slot) watch(ctx context.Context, job Job, pid int, output *os.File) Kind {
	ticker := time.NewTicker(20 * time.Millisecond)
	defer ticker.Stop()
	stop, begun, since := job.Stop, uint64(0), time.Now()
	for {
		select {
		case <-ctx.Done():
			return Passed
		case <-stop:
			s.session.Plan.Stop, stop = true, nil
		case <-ticker.C:
		}
		if now := s.session.Progress.Begun; now != begun {
			begun, since = now, time.Now()
		}
		memory, written := resident(pid), size(output)
		switch {
		case memory > MaxMemory:
			return TooMuchMemory
		case written > MaxOutput:
			return TooMuchOutput
		case time.Since(since) > 2*time.Duration(job.Plan.StuckAfter): // in TestMain, or it would have said so itself
			return Stuck
		case stop != nil && (memory > MaxMemory/4 || written > MaxOutput/4):
			s.session.Plan.Stop = true
		}
	}
}

func size(file *os.File) int64 {
	info, err := file.Stat()
	if err != nil {
		return 0
	}
	return info.Size()
}

// RemoveAll removes a tree, though a test may have made parts of it read-only.
func RemoveAll(dir string) error {
	if os.RemoveAll(dir) == nil {
		return nil
	}
	_ = filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700) // RemoveAll reports what this could not mend
		}
		return nil
	})
	return os.RemoveAll(dir)
}
