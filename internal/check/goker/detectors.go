package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"time"
)

// A detector is one way to build and judge the kernels.
type detector struct {
	locks   string // the source of the package that stands in for sync
	tags    string
	timed   bool
	checks  string
	profile bool           // it is Go's leak profile
	finding *regexp.Regexp // matches the first line of a report, and captures its kind
}

var (
	ourReport   = regexp.MustCompile(`^deadlock: (Cycle|Relock|NestedRead|Order|Stuck):`)
	theirReport = regexp.MustCompile(`^POTENTIAL (DEADLOCK):`)
	leak        = regexp.MustCompile(`^goroutine .*\((leaked)\)`)
)

var detectors = map[string]detector{
	"cerrojo":     {locks: ourLocks, tags: "deadlock", timed: true, finding: ourReport},
	"all-checks":  {locks: ourLocks, tags: "deadlock", timed: true, checks: "all", finding: ourReport},
	"no-timeout":  {locks: ourLocks, tags: "deadlock", finding: ourReport},
	"go-deadlock": {locks: theirLocks, timed: true, finding: theirReport},
	"profile":     {locks: ourLocks, profile: true, finding: leak},
	"profile+tag": {locks: ourLocks, tags: "deadlock", profile: true, finding: leak},
}

const ourLocks = `package sync

import (
	"sync"

	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

type (
	Mutex   = mutex.Mutex
	RWMutex = rwlock.RWMutex
)
` + unchanged

const theirLocks = `package sync

import (
	"os"
	"sync"
	"time"

	"github.com/sasha-s/go-deadlock"
)

type (
	Mutex   = deadlock.Mutex
	RWMutex = deadlock.RWMutex
)

func init() { deadlock.Opts.DeadlockTimeout, _ = time.ParseDuration(os.Getenv("CERROJO_DEADLOCK_TIMEOUT")) }
` + unchanged

const unchanged = `
type (
	Cond      = sync.Cond
	Locker    = sync.Locker
	Once      = sync.Once
	WaitGroup = sync.WaitGroup
)

var NewCond = sync.NewCond
`

// lingering stands in for runtime/pprof. A kernel's last act is to write the leak
// profile. Here it first stays until any wait that has begun is overdue.
const lingering = `package pprof

import (
	"io"
	"runtime/pprof"
	"time"
)

type Profile string

func Lookup(name string) Profile { return Profile(name) }

func (p Profile) WriteTo(w io.Writer, debug int) error {
	time.Sleep(%d)
	if wanted := %t; !wanted {
		return nil
	}
	return pprof.Lookup(string(p)).WriteTo(w, debug)
}
`

// longestRun ends a kernel that never gets to its last act.
const longestRun = 30 * time.Second

// run returns the kind of the kernel's first report, or "".
func (d detector) run(program, kernel string) (string, error) {
	ctx, stop := context.WithTimeout(context.Background(), longestRun+2**timeout)
	defer stop()
	cmd := exec.CommandContext(ctx, program, kernel)
	limit := time.Duration(0)
	if d.timed {
		limit = *timeout
	}
	cmd.Env = append(os.Environ(), fmt.Sprint("CERROJO_DEADLOCK_TIMEOUT=", limit), "CERROJO_DEADLOCK_CHECKS="+d.checks)
	output, err := cmd.StdoutPipe()
	if err != nil {
		return "", err
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		return "", err
	}
	defer func() { stop(); _ = cmd.Wait() }() // how it ends says nothing
	lines := bufio.NewScanner(output)
	for lines.Scan() {
		if found := d.finding.FindStringSubmatch(lines.Text()); found != nil {
			return found[1], nil
		}
	}
	return "", lines.Err()
}
