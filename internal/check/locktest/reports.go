package locktest

import (
	"fmt"
	"os"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
)

var unexpected atomic.Int64

// RejectReports makes the tests fail if the deadlock detector finds a Cycle or an
// Order. The other kinds are expected: one test goroutine often plays several
// holders of one lock.
func RejectReports() {
	lockgraph.SetHandler(func(r lockgraph.Report) {
		if r.Kind == lockgraph.Cycle || r.Kind == lockgraph.Order {
			unexpected.Add(1)
			fmt.Fprintln(os.Stderr, "unexpected", r)
		}
	})
}

// checked is a testing.M that also fails for such a report.
type checked struct{ run func() int }

func (c checked) Run() int {
	RejectReports()
	if status := c.run(); status != 0 || unexpected.Load() == 0 {
		return status
	}
	return 1
}
