package targets

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Procs is the GOMAXPROCS that the targets are stated for.
const Procs = 2

// tailRuns is how many times longer the runs of a Tail row are. A run shows no wait
// that is longer than itself.
const tailRuns = 5

// Measure returns the median nanoseconds of each side: for an operation, or for the longest wait.
func (r Row) Measure(ctx context.Context, repeats int, each time.Duration) (d study.Duel, err error) {
	d.Ours, d.Peer, err = study.Alternate(repeats, r.Ours, r.Peer, func(l workload.Lock) (float64, error) {
		if !r.Tail {
			result, err := workload.For(ctx, l, r.Spec, each)
			return result.NsPerOp(), err
		}
		result, err := workload.Timed(ctx, l, r.Spec, tailRuns*each)
		if err != nil {
			return 0, err
		}
		return float64(result.Timings.Wait.Max()), nil
	})
	return d, err
}
