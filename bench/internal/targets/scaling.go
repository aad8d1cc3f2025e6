package targets

import (
	"context"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A crowd of LargeCrowd may cost ScalingTarget times what one of SmallCrowd does.
const (
	SmallCrowd    = 10_000
	LargeCrowd    = 100_000
	ScalingTarget = 15
)

// ScalingQueues returns one primitive for each way of queueing.
func ScalingQueues() []workload.Queue {
	ranked := workload.RankedMesaQueue
	ranked.Name = workload.Mesa.Name
	return []workload.Queue{workload.MutexQueue, ranked, workload.WeightedQueue}
}

// Scaling returns the large crowd's milliseconds and megabytes as Ours, and the small
// one's as Peer.
func Scaling(ctx context.Context, q workload.Queue, repeats int) (elapsed, bytes study.Duel, err error) {
	var times, sizes [2][]float64
	for range repeats {
		if err := ctx.Err(); err != nil {
			return elapsed, bytes, err
		}
		for side, n := range []int{LargeCrowd, SmallCrowd} {
			cost := q.Crowd(n)
			times[side] = append(times[side], float64(cost.Elapsed)/1e6)
			sizes[side] = append(sizes[side], float64(cost.Bytes)/1e6)
		}
	}
	return medians(times), medians(sizes), nil
}

func medians(sides [2][]float64) study.Duel {
	return study.Duel{Ours: study.Median(sides[0]), Peer: study.Median(sides[1])}
}
