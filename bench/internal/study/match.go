package study

import "math"

// A criterion says how large a difference in a metric matters. A lock gains on another if its
// metric is clearly lower by the factor gain, if that is set. It costs too much if it is higher by limit.
type criterion struct {
	Metric
	gain, limit float64
}

// Worthwhile is the least gain in throughput that is worth a change of lock.
const Worthwhile = 1.1

// The first criterion of each list is the main one.
var (
	whenSaturated = []criterion{
		{TimePerOp, Worthwhile, Worthwhile}, {LongestWait, 4, 4}, {ReleaseP999, 0, 4}, {LongestRelease, 0, 4}, {Unfairness, 0, 2}, {CPUPerOp, 0, 2},
	}
	underLoad = []criterion{{P99, 1.5, 1.5}, {P50, 1.25, 1.25}, {P999, 3, 3}, {CPUPerOp, 1.25, 1.5}}
	onTrial   = []criterion{{TimePerOp, 0, 2}, {LongestWait, 0, 3}, {CPUPerOp, 0, 3}}
)

// rivalMargin multiplies each gain when two locks that beat the baseline meet. The later in the
// family's order must win by more than the machine's state can change between one day and the next.
const rivalMargin = 1.15

// A Finding is one metric of a lock over another's.
type Finding struct {
	Metric
	Ratio Estimate
}

// A match is one lock against another, on every criterion.
type match struct {
	gain, cost *Finding
	// likely is a clear difference in the main metric, of which the estimate alone is past the mark.
	likely *Finding
	// doubts are the metrics in which more runs could change the outcome.
	doubts []Finding
}

func (m match) won() bool { return m.gain != nil && m.cost == nil }

// judge gives the benefit of the doubt to the other lock: a gain counts only if its whole
// interval is past the mark, and a cost as soon as its estimate is.
func judge(criteria []criterion, margin float64, ratio func(Metric) Estimate) (m match) {
	var mayGain, mayCost []Finding
	lost := false // a cost is clear
	for i, c := range criteria {
		f := Finding{c.Metric, ratio(c.Metric)}
		e, mark := f.Ratio, c.gain*margin
		if !e.Known() {
			continue
		}
		// The lesser metrics are so noisy that their intervals seldom leave out the mark.
		// They are in doubt only if their estimates are halfway to it.
		switch gain := e.Inverse(); {
		case mark == 0:
		case gain.Low > mark && m.gain == nil:
			m.gain = &f
		case gain.High > mark && (i == 0 || gain.Value > math.Sqrt(mark)):
			mayGain = append(mayGain, f)
			if i == 0 && gain.Low > 1 && gain.Value > mark {
				m.likely = &f
			}
		}
		if !lost && (e.Low > c.limit || e.Value > c.limit && m.cost == nil) {
			m.cost, lost = &f, e.Low > c.limit
		}
		if e.High > c.limit && e.Value > math.Sqrt(c.limit) {
			mayCost = append(mayCost, f)
		}
	}
	switch {
	case lost:
	case m.gain != nil:
		m.doubts = mayCost
	default:
		m.doubts = mayGain
	}
	return m
}
