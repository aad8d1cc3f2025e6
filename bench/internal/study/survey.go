package study

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Survey is our locks against their peers, on workloads drawn from a seed.
type Survey struct {
	Seed   int      `json:"seed"`
	Series []Series `json:"series"`
}

// A Series is one lock in one condition. A target of 0 is none.
type Series struct {
	Family      string        `json:"family"`
	Condition   string        `json:"condition"`
	Ours        string        `json:"ours"`
	Peer        string        `json:"peer"`
	MeanTarget  float64       `json:"mean_target,omitempty"`
	WorstTarget float64       `json:"worst_target,omitempty"`
	Limit       time.Duration `json:"limit_ns,omitempty"` // on the time of our operation
	Draws       []Draw        `json:"draws"`
	CPUShare    float64       `json:"cpu_share,omitempty"` // as in Group
}

// Control reports whether s is a lock against itself, which shows the noise.
func (s Series) Control() bool { return s.Ours == s.Peer }

// A Draw is one workload of a series.
type Draw struct {
	Workload Workload `json:"workload"`
	First    Duel     `json:"first"`
	Again    *Duel    `json:"again,omitempty"` // if it seemed to be the worst
	// The longest waits come from runs of their own.
	OursWait time.Duration `json:"ours_longest_wait_ns"`
	PeerWait time.Duration `json:"peer_longest_wait_ns"`
}

// A Duel is the median nanoseconds an operation of each side.
type Duel struct {
	Ours float64 `json:"ours_ns"`
	Peer float64 `json:"peer_ns"`
	// RoundTrip is a word's time to another core and back, or 0 if it had none.
	RoundTrip time.Duration `json:"round_trip_ns"`
}

// Ratio is our time over the peer's.
func (d Duel) Ratio() float64 { return d.Ours / d.Peer }

// hollow reports whether d lacks what reports need. No operation takes less than a
// femtosecond or more than a month, and between those a ratio cannot overflow.
func (d Draw) hollow() bool {
	times := []float64{d.First.Ours, d.First.Peer, d.Believed().Ours, d.Believed().Peer}
	return len(d.Workload.Goroutines) != 1 || slices.Min(times) < 1e-6 || slices.Max(times) > 3e15
}

// Believed returns the later measurement.
func (d Draw) Believed() Duel { return *cmp.Or(d.Again, &d.First) }

// Mean returns the geometric mean of the ratios. It uses the first measurements: to
// replace only the worst would flatter it.
func (s Series) Mean() float64 {
	var sum float64
	for _, d := range s.Draws {
		sum += math.Log(d.First.Ratio())
	}
	return math.Exp(sum / float64(len(s.Draws)))
}

// Worst returns the draw with the highest ratio.
func (s Series) Worst() *Draw {
	worst := &s.Draws[0]
	for i, d := range s.Draws {
		if d.Believed().Ratio() > worst.Believed().Ratio() {
			worst = &s.Draws[i]
		}
	}
	return worst
}

// Missed names the targets that s misses.
func (s Series) Missed() (targets []string) {
	worst := s.Worst().Believed()
	if s.MeanTarget > 0 && s.Mean() > s.MeanTarget {
		targets = append(targets, "mean")
	}
	if s.WorstTarget > 0 && worst.Ratio() > s.WorstTarget || s.Limit > 0 && worst.Ours > float64(s.Limit) {
		targets = append(targets, "worst")
	}
	return targets
}

// Missed counts the targets that are missed.
func (s *Survey) Missed() (n int) {
	for _, series := range s.Series {
		n += len(series.Missed())
	}
	return n
}

// Alternate measures two locks in turn, so that a noisy moment hits both, and returns
// the median of each.
func Alternate(repeats int, ours, peer workload.Lock, measure func(workload.Lock) (float64, error)) (ofOurs, ofPeer float64, err error) {
	locks := [2]workload.Lock{ours, peer}
	var figures [2][]float64
	for i := range 2 * repeats {
		side := (i + i/2) % 2 // ours, peer, peer, ours: neither always goes first
		figure, err := measure(locks[side])
		if err != nil {
			return 0, 0, err
		}
		figures[side] = append(figures[side], figure)
	}
	return Median(figures[0]), Median(figures[1]), nil
}

// Median sorts xs, and returns the middle.
func Median(xs []float64) float64 {
	slices.Sort(xs)
	return (xs[(len(xs)-1)/2] + xs[len(xs)/2]) / 2
}
