package targets

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Check measures the targets of the locks that wanted accepts, prints a line for
// each, and returns how many were missed.
func Check(ctx context.Context, out io.Writer, wanted func(lock string) bool, repeats int, each time.Duration) (missed int, err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(Procs))
	const layout = "%-22s %-48s %-19s %10s %10s %6s %6s%s\n"
	rows := 0
	line := func(ours, load, peer string, f study.Duel, target float64) error {
		limit, verdict := "none", ""
		if target != NoTarget {
			limit = fmt.Sprintf("%.2f", target)
			if rows++; f.Ratio() > target {
				verdict = "  missed"
				missed++
			}
		}
		_, err := fmt.Fprintf(out, layout, ours, load, peer,
			fmt.Sprintf("%.1f", f.Ours), fmt.Sprintf("%.1f", f.Peer), fmt.Sprintf("%.2f", f.Ratio()), limit, verdict)
		return err
	}

	_, err = fmt.Fprintf(out, layout, "ours", "workload", "peer", "ours, ns", "peer, ns", "ratio", "target", "")
	for _, row := range Rows() {
		if err == nil && wanted(row.Ours.Name) {
			var f study.Duel
			if f, err = row.Measure(ctx, repeats, each); err == nil {
				err = line(row.Ours.Name, row.Workload(), row.Peer.Name, f, row.Target)
			}
		}
	}
	for _, q := range workload.Queues() {
		if err == nil && wanted(q.Name) {
			var elapsed, bytes study.Duel
			if elapsed, bytes, err = Scaling(ctx, q, repeats); err == nil {
				err = line(q.Name, "100,000 waiters: time, in ms", "10,000 waiters", elapsed, ScalingTarget)
			}
			if err == nil {
				err = line(q.Name, "100,000 waiters: memory, in MB", "10,000 waiters", bytes, ScalingTarget)
			}
		}
	}
	if err == nil {
		_, err = fmt.Fprintf(out, "\n%d of %d targets met\n", rows-missed, rows)
	}
	if trip := machine.RoundTrip(); err == nil && trip > 0 {
		_, err = fmt.Fprintf(out, "A word goes to the other core and back in %v, on which the contended rows depend.\n", trip)
	}
	return missed, err
}
