package study

import (
	"math"

	"golang.org/x/perf/benchmath"
)

// confidence is that of each interval, and of each difference that is called clear.
const confidence = 0.95

func (r Row) sample(measure func(Run) float64) *benchmath.Sample {
	values := make([]float64, len(r.Runs))
	for i, run := range r.Runs {
		values[i] = measure(run)
	}
	return benchmath.NewSample(values, &benchmath.DefaultThresholds)
}

func (r Row) median(measure func(Run) float64) float64 {
	return benchmath.AssumeNothing.Summary(r.sample(measure), confidence).Center
}

func perSecond(run Run) float64 { return float64(run.Ops) / run.Elapsed.Seconds() }

// Throughput returns the median operations a second.
func (r Row) Throughput() float64 { return r.median(perSecond) }

// Interval returns the confidence interval of Throughput, if there are enough runs for one.
func (r Row) Interval() (low, high float64, ok bool) {
	return interval(r.sample(perSecond))
}

// Against returns r's throughput over other's, and whether the two clearly differ: the
// ratio's interval leaves out 1. With too few runs for one, a Mann-Whitney test decides.
func (r Row) Against(other Row) (ratio float64, clear bool) {
	ratio = r.Throughput() / other.Throughput()
	if low, high, ok := r.IntervalAgainst(other); ok {
		return ratio, min(low, ratio) > 1 || max(high, ratio) < 1
	}
	return ratio, benchmath.AssumeNothing.Compare(r.sample(perSecond), other.sample(perSecond)).P < 1-confidence
}

// IntervalAgainst returns the confidence interval of that ratio, from the pairs of runs
// that were made in the same round.
func (r Row) IntervalAgainst(other Row) (low, high float64, ok bool) {
	ratios := make([]float64, min(len(r.Runs), len(other.Runs)))
	for i := range ratios {
		ratios[i] = perSecond(r.Runs[i]) / perSecond(other.Runs[i])
	}
	return interval(benchmath.NewSample(ratios, &benchmath.DefaultThresholds))
}

func interval(sample *benchmath.Sample) (low, high float64, ok bool) {
	s := benchmath.AssumeNothing.Summary(sample, confidence)
	return s.Lo, s.Hi, !math.IsInf(s.Lo, 0) && !math.IsInf(s.Hi, 0)
}

// Fairness returns the median of Jain's index.
func (r Row) Fairness() float64 { return r.median(func(run Run) float64 { return run.Fairness }) }

// CPUPerOp returns the median nanoseconds of processor time an operation.
func (r Row) CPUPerOp() float64 {
	return r.median(func(run Run) float64 { return float64(run.CPU) / float64(run.Ops) })
}

// AllocationsPerOp returns their median.
func (r Row) AllocationsPerOp() float64 {
	return r.median(func(run Run) float64 { return float64(run.Allocations) / float64(run.Ops) })
}
