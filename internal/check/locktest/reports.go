package locktest

import (
	"fmt"
	"os"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

// RejectReports makes the deadlock detector's findings fail the tests, until a test sets a
// handler of its own. Relock and NestedRead are expected: one test goroutine often plays
// several holders of one lock.
func RejectReports() {
	lockgraph.LeaveCountingToHandler()
	lockgraph.SetHandler(func(r lockgraph.Report) {
		if r.Kind != lockgraph.Relock && r.Kind != lockgraph.NestedRead {
			lockgraph.Count(r)
			fmt.Fprintln(os.Stderr, "unexpected", r)
		}
	})
}
