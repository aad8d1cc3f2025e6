//go:build deadlock

package lockgraph

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	exitVariable = "CERROJO_DEADLOCK_EXIT"
	// findingStatus is the race detector's too.
	findingStatus = 66
	// listedSignatures is how many signatures Exit lists.
	listedSignatures = 20
)

var exitAtFirst = func() bool {
	text := strings.TrimSpace(os.Getenv(exitVariable))
	on, err := strconv.ParseBool(text)
	if err != nil && text != "" {
		fmt.Fprintf(os.Stderr, "deadlock: %s=%q is ignored: it must be 1 to end the process at the first finding, or 0\n", exitVariable, text)
	}
	return on
}()

// tally is what Exit prints. Whoever ends the process keeps it locked, and so has the last word.
var tally struct {
	sync.Mutex
	byKind      map[Kind]int
	bySignature map[string]int
}

var handlerCounts atomic.Bool

// LeaveCountingToHandler is for this library's own tests, many of which cause findings
// on purpose. From now on only those that a handler passes to Count fail the process.
func LeaveCountingToHandler() { handlerCounts.Store(true) }

// Count makes Exit fail. If the environment asks for that, it prints r and ends the process now.
func Count(r Report) {
	signature := r.Signature()
	tally.Lock()
	if exitAtFirst {
		fmt.Fprintf(os.Stderr, "%v\ndeadlock: exiting at the first finding, as %s is set\n", r, exitVariable)
		os.Exit(findingStatus)
	}
	defer tally.Unlock()
	put(&tally.byKind, r.Kind, tally.byKind[r.Kind]+1)
	if n := tally.bySignature[signature]; n > 0 || len(tally.bySignature) < listedSignatures {
		put(&tally.bySignature, signature, n+1)
	}
}

// Exit ends the process with code, or with 1 if that is 0 and there has been a finding.
// It lists the findings' lines, since a handler may have kept the reports to itself.
func Exit(code int) {
	tally.Lock()
	if tally.byKind == nil {
		os.Exit(code)
	}
	for _, signature := range slices.Sorted(maps.Keys(tally.bySignature)) {
		fmt.Fprintf(os.Stderr, "deadlock: %d of %s\n", tally.bySignature[signature], signature)
	}
	total, counts := 0, []string{}
	for _, kind := range slices.Sorted(maps.Keys(tally.byKind)) {
		total += tally.byKind[kind]
		counts = append(counts, fmt.Sprintf("%d %v", tally.byKind[kind], kind))
	}
	fmt.Fprintf(os.Stderr, "deadlock: %s in all: %s\n", plural(int64(total), "finding"), strings.Join(counts, ", "))
	if code == 0 {
		code = 1
	}
	os.Exit(code)
}
