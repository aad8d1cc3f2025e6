package study

import (
	"math"
	"slices"
	"time"

	"golang.org/x/perf/benchmath"
)

// confidence is that of the interval of a mean.
const confidence = 0.95

// A Survey is our locks against their peers, on workloads drawn from a seed.
type Survey struct {
	Seed   int      `json:"seed"`
	Series []Series `json:"series"`
}

// A Series is one lock in one condition. A target of 0 is none.
type Series struct {
	Family       string        `json:"family"`
	Condition    string        `json:"condition"`
	Part         string        `json:"part,omitempty"` // of the condition, if it is judged apart from the rest
	Ours         string        `json:"ours"`
	Peer         string        `json:"peer"`
	MeanTarget   float64       `json:"mean_target,omitempty"`
	WorstTarget  float64       `json:"worst_target,omitempty"`
	GrowthTarget float64       `json:"growth_target,omitempty"`
	Limit        time.Duration `json:"limit_ns,omitempty"` // on the time of our operation
	Draws        []Draw        `json:"draws"`
	CPUShare     float64       `json:"cpu_share,omitempty"` // as in Group
}

// The parts of a condition.
const (
	Computing = "holders compute"
	Excused   = "busy neighbours" // of a lock whose order makes it slow beside them
)

// Control reports whether s is a lock against itself, which shows the noise.
func (s Series) Control() bool { return s.Ours == s.Peer }

// A Draw is one workload of a series.
type Draw struct {
	Workload Workload `json:"workload"`
	First    Duel     `json:"first"`
	Reruns   []Rerun  `json:"reruns,omitempty"`    // if it seemed to miss a target
	NotFresh string   `json:"not_fresh,omitempty"` // why those had no processes of their own
	Again    *Duel    `json:"again,omitempty"`     // what earlier releases stored in place of Reruns
	// The longest waits come from runs of their own.
	OursWait time.Duration `json:"ours_longest_wait_ns"`
	PeerWait time.Duration `json:"peer_longest_wait_ns"`
}

// A Duel is the median nanoseconds an operation of each side.
type Duel struct {
	Ours float64 `json:"ours_ns"`
	Peer float64 `json:"peer_ns"`
	// With a GrowthTarget, the operation is a whole crowd's, and these are for a tenth of the crowd.
	OursTenth float64 `json:"ours_tenth_ns,omitempty"`
	PeerTenth float64 `json:"peer_tenth_ns,omitempty"`
	// RoundTrip is a word's time to another core and back, or 0 if it had none.
	RoundTrip time.Duration `json:"round_trip_ns"`
}

// A Rerun is one more run of each side, and a second of the peer as the control.
type Rerun struct {
	Duel
	Control float64 `json:"control_ns"`
}

// A Figure is a number that is read from a duel.
type Figure func(Duel) float64

// Ratio is our time over the peer's.
func (d Duel) Ratio() float64 { return d.Ours / d.Peer }

// OurTime is Ours as a Figure.
func (d Duel) OurTime() float64 { return d.Ours }

// PeerTime is Peer as a Figure.
func (d Duel) PeerTime() float64 { return d.Peer }

// OurGrowth is our time for a crowd over that for a tenth of it.
func (d Duel) OurGrowth() float64 { return d.Ours / d.OursTenth }

// PeerGrowth is the same for the peer.
func (d Duel) PeerGrowth() float64 { return d.Peer / d.PeerTenth }

// hollow reports whether s lacks what reports need. No operation takes less than a
// femtosecond or more than a month, and between those a ratio cannot overflow.
func (s Series) hollow() bool {
	var times []float64
	add := func(d Duel) {
		if times = append(times, d.Ours, d.Peer); s.GrowthTarget > 0 {
			times = append(times, d.OursTenth, d.PeerTenth)
		}
	}
	for _, d := range s.Draws {
		if len(d.Workload.Goroutines) != 1 {
			return true
		}
		add(d.First)
		if d.Again != nil {
			add(*d.Again)
		}
		for _, r := range d.Reruns {
			add(r.Duel)
			times = append(times, r.Control)
		}
	}
	return times == nil || slices.Min(times) < 1e-6 || slices.Max(times) > 3e15
}

// Believed returns the figure of the later measurements, if there are any.
func (d Draw) Believed(f Figure) float64 {
	switch {
	case len(d.Reruns) > 0:
		return d.medianRerun(func(r Rerun) float64 { return f(r.Duel) })
	case d.Again != nil:
		return f(*d.Again)
	}
	return f(d.First)
}

// Control returns the peer's time over its own in the reruns, of which there must be some.
func (d Draw) Control() float64 {
	return d.medianRerun(func(r Rerun) float64 { return r.Control / r.Peer })
}

func (d Draw) medianRerun(of func(Rerun) float64) float64 {
	figures := make([]float64, len(d.Reruns))
	for i, r := range d.Reruns {
		figures[i] = of(r)
	}
	return Median(figures)
}

// Where returns s with only the draws that keep accepts.
func (s Series) Where(keep func(Workload) bool) Series {
	s.Draws = slices.DeleteFunc(slices.Clone(s.Draws), func(d Draw) bool { return !keep(d.Workload) })
	return s
}

// Mean returns the geometric mean of the ratios, and its confidence interval, which is
// unbounded for one draw. It uses the first measurements: to replace only the worst would flatter it.
func (s Series) Mean() (mean, low, high float64) {
	logs := make([]float64, len(s.Draws))
	for i, d := range s.Draws {
		logs[i] = math.Log(d.First.Ratio())
	}
	m := benchmath.AssumeNormal.Summary(benchmath.NewSample(logs, &benchmath.DefaultThresholds), confidence)
	return math.Exp(m.Center), math.Exp(m.Lo), math.Exp(m.Hi)
}

// Alternate measures two locks in turn, so that a noisy moment hits both, and returns
// the median of each.
func Alternate[L any](repeats int, ours, peer L, measure func(L) (float64, error)) (ofOurs, ofPeer float64, err error) {
	locks := [2]L{ours, peer}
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
