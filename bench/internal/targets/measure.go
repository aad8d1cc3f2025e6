package targets

import (
	"context"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Procs is the GOMAXPROCS that the targets are stated for.
const Procs = 2

// A Figure is a measured Row: the median nanoseconds an operation of each side.
type Figure struct {
	Ours, Peer float64
}

// Ratio is what the target bounds.
func (f Figure) Ratio() float64 { return f.Ours / f.Peer }

// Measure runs both sides of the row in turn, so that a noisy moment hits both.
func (r Row) Measure(ctx context.Context, repeats int, each time.Duration) (Figure, error) {
	locks := [2]workload.Lock{r.Ours, r.Peer}
	var times [2][]float64
	for i := range 2 * repeats {
		side := (i + i/2) % 2 // ours, peer, peer, ours: neither always goes first
		result, err := workload.For(ctx, locks[side], r.Spec, each)
		if err != nil {
			return Figure{}, err
		}
		times[side] = append(times[side], result.NsPerOp())
	}
	return Figure{median(times[0]), median(times[1])}, nil
}

func median(xs []float64) float64 {
	slices.Sort(xs)
	return (xs[(len(xs)-1)/2] + xs[len(xs)/2]) / 2
}
