package study

import (
	"math"
	"time"
)

// A criterion says how large a difference in a metric matters. A lock gains on another if its
// metric is clearly lower by the factor gain, if that is set. It costs too much if it is higher by limit.
type criterion struct {
	Metric
	gain, limit float64
}

// Worthwhile is the least gain in throughput that is worth a change of lock.
const Worthwhile = 1.1

// The first criterion of a match is the main one.
var (
	whenSaturated = []criterion{{TimePerOp, Worthwhile, Worthwhile}, {CPUPerOp, 0, 2}}
	atBusiest     = []criterion{{LongestWait, 4, 4}, {ReleaseP999, 0, 4}, {LongestRelease, 0, 4}, {Unfairness, 0, 2}}
	underLoad     = []criterion{{P99, 1.5, 1.5}, {P50, 1.25, 1.25}, {P999, 3, 3}, {CPUPerOp, 1.25, 1.5}}
	onTrial       = []criterion{{TimePerOp, 0, 2}, {LongestWait, 0, 3}, {CPUPerOp, 0, 3}}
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

// Narrow reports whether f is a gain in throughput that a change in the machine's state could take below the mark.
func (f Finding) Narrow() bool {
	return f.Metric == TimePerOp && f.Ratio.Inverse().Value < Worthwhile*rivalMargin
}

// BoundByCores reports whether f is a gain in throughput that depends on how fast cores pass a cache line.
// On one virtual machine, that took a gain from 1.06 to 1.73 and back, for minutes at a time.
func (t Table) BoundByCores(f Finding) bool {
	const shortOperation, swing = time.Microsecond, 2
	return f.Metric == TimePerOp && f.Ratio.Inverse().Value < swing &&
		t.Busiest().Rows[0].Estimate(TimePerOp).Value < float64(shortOperation)
}

// A test is a criterion, and the ratio that was measured for it.
type test struct {
	criterion
	ratio Estimate
}

// apply measures lock over other in the groups, for each criterion.
func apply(criteria []criterion, lock, other string, groups ...Group) (tests []test) {
	for _, c := range criteria {
		tests = append(tests, test{c, Ratio(c.Metric, lock, other, groups...)})
	}
	return tests
}

// judge gives the benefit of the doubt to the other lock: a gain counts only if its whole
// interval is past the mark, and a cost as soon as its estimate is.
func judge(tests []test, margin float64) (m match) {
	var mayGain, mayCost []Finding
	lost := false // a cost is clear
	for i, c := range tests {
		f := Finding{c.Metric, c.ratio}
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
