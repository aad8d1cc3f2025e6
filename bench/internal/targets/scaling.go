package targets

import "github.com/cerrojo-go/cerrojo/bench/internal/workload"

// A crowd of LargeCrowd may cost ScalingTarget times what one of SmallCrowd does.
const (
	SmallCrowd    = 10_000
	LargeCrowd    = 100_000
	ScalingTarget = 15
)

// Scaling returns the large crowd's nanoseconds and bytes as Ours, and the small
// one's as Peer.
func Scaling(q workload.Queue, repeats int) (elapsed, bytes Figure) {
	var times, sizes [2][]float64
	for range repeats {
		for side, n := range []int{LargeCrowd, SmallCrowd} {
			cost := q.Crowd(n)
			times[side] = append(times[side], float64(cost.Elapsed))
			sizes[side] = append(sizes[side], float64(cost.Bytes))
		}
	}
	return Figure{median(times[0]), median(times[1])}, Figure{median(sizes[0]), median(sizes[1])}
}
