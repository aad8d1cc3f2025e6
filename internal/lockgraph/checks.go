//go:build deadlock

package lockgraph

import (
	"fmt"
	"os"
	"strings"
	"sync/atomic"
)

const (
	checksVariable = "CERROJO_DEADLOCK_CHECKS"
	allChecks      = Classes | Permits | Holds
)

// checks changes only under the graph's mutex.
var checks atomic.Uint32

func (c Check) on() bool { return Check(checks.Load())&c != 0 }

func init() {
	known := map[string]Check{"classes": Classes, "permits": Permits, "holds": Holds, "all": allChecks, "none": 0, "": 0}
	var unknown []string
	for word := range strings.SplitSeq(os.Getenv(checksVariable), ",") {
		c, ok := known[strings.ToLower(strings.TrimSpace(word))]
		if !ok {
			unknown = append(unknown, word)
		}
		checks.Or(uint32(c))
	}
	if unknown != nil {
		fmt.Fprintf(os.Stderr, "deadlock: %q in %s is ignored: it must be all, none, or some of classes, permits and holds, with commas between\n",
			strings.Join(unknown, ","), checksVariable)
	}
}

// SetChecks turns on the checks in c, and the others off.
func SetChecks(c Check) {
	if c&^allChecks != 0 {
		panic(fmt.Sprintf("deadlock: SetChecks of %#x, which is not made of Classes, Permits and Holds", uint(c)))
	}
	graph.Lock()
	defer graph.Unlock()
	added := c &^ Check(checks.Swap(uint32(c)))
	if added&Holds != 0 {
		timeHoldsFromNow()
	}
	if c&Classes == 0 {
		forgetClasses()
	}
	if c&Permits == 0 {
		forgetPermits() // their releases will go unseen
	}
	checkSoon()
}
