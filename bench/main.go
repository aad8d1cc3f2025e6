// Command bench measures each of the library's speed targets beside its peer.
package main

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/targets"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func main() {
	runtime.GOMAXPROCS(targets.Procs)
	fmt.Printf("%-24s %-46s %-17s %8s %8s %6s %6s\n", "ours", "workload", "peer", "ours ns", "peer ns", "ratio", "target")
	for _, row := range targets.Rows() {
		f, err := row.Measure(11, 50*time.Millisecond)
		if err != nil {
			fmt.Fprintln(os.Stderr, "bench:", err)
			os.Exit(1)
		}
		verdict := ""
		if row.Target != targets.NoTarget && f.Ratio() > row.Target {
			verdict = "  missed"
		}
		fmt.Printf("%-24s %-46s %-17s %8.1f %8.1f %6.2f %6.2f%s\n",
			row.Ours.Name, row.Workload(), row.Peer.Name, f.Ours, f.Peer, f.Ratio(), row.Target, verdict)
	}
	for _, q := range workload.Queues() {
		elapsed, bytes := targets.Scaling(q, 11)
		fmt.Printf("%-24s %d waiters against %d: time %.1f, memory %.1f, target %d\n",
			q.Name, targets.LargeCrowd, targets.SmallCrowd, elapsed.Ratio(), bytes.Ratio(), targets.ScalingTarget)
	}
}
