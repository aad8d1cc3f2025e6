package targets

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// Check measures the targets of the locks, or all if that is nil, and prints a line for
// each. It returns an error if one is missed, or if the machine was too busy to tell.
func Check(ctx context.Context, out io.Writer, locks []string, repeats int, each time.Duration) (err error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(Procs))
	const layout = "%-22s %-48s %-20s %10s %10s %6s %6s%s\n"
	rows, missed := 0, 0
	var gauge machine.Gauge
	share := gauge.Share()
	line := func(ours, load, peer string, f study.Duel, target float64) error {
		before := gauge.Last()
		now := min(before, gauge.Share())
		share = min(share, now)
		limit, verdict := "none", ""
		if target != NoTarget {
			limit = fmt.Sprintf("%.2f", target)
			if rows++; machine.Busy(now) {
				verdict = "  busy machine"
			} else if f.Ratio() > target {
				verdict = "  missed"
				missed++
			}
		}
		_, err := fmt.Fprintf(out, layout, ours, load, peer,
			fmt.Sprintf("%.1f", f.Ours), fmt.Sprintf("%.1f", f.Peer), fmt.Sprintf("%.2f", f.Ratio()), limit, verdict)
		return err
	}

	_, err = fmt.Fprintf(out, layout, "ours", "workload", "peer", "ours, ns", "peer, ns", "ratio", "target", "")
	for _, row := range chosen(locks) {
		if err == nil {
			var f study.Duel
			if f, err = row.Measure(ctx, repeats, each); err == nil {
				err = line(row.Ours.Name, row.Workload(), row.Peer.Name, f, row.Target)
			}
		}
	}
	for _, q := range ScalingQueues() {
		if err == nil && (locks == nil || slices.Contains(locks, q.Name)) {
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
		err = machine.Complain(share)
	}
	if err == nil {
		_, err = fmt.Fprintf(out, "\n%d of %d targets met\n", rows-missed, rows)
	}
	if trip := machine.RoundTrip(); err == nil && trip > 0 {
		_, err = fmt.Fprintf(out, "A word goes to the other core and back in %v, on which the contended rows depend.\n", trip)
	}
	if err == nil && missed > 0 {
		err = fmt.Errorf("%d missed", missed)
	}
	return err
}

func chosen(locks []string) (rows []Row) {
	if locks == nil {
		return Rows()
	}
	for _, lock := range locks {
		rows = append(rows, RowsFor(lock)...)
	}
	return rows
}
