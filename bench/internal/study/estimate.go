package study

import (
	"math"
	"slices"
	"sync"

	"github.com/aclements/go-moremath/stats"
)

// FewestRuns is what an interval needs.
const FewestRuns = 4

// level is that of an Estimate's interval. The usual 95% would be wrong too often, since
// the advice looks at many locks, and looks again as runs are added.
const level = 0.99

// An Estimate is a positive figure's typical value over several runs, with its confidence interval.
type Estimate struct {
	Value, Low, High float64 // the interval is 0 to infinity if there are too few runs
	Runs             int
}

// Known reports whether there is an interval.
func (e Estimate) Known() bool { return e.Runs >= FewestRuns }

// Inverse returns the estimate of one over the figure.
func (e Estimate) Inverse() Estimate { return Estimate{1 / e.Value, 1 / e.High, 1 / e.Low, e.Runs} }

// Clear reports whether a ratio's interval leaves out 1.
func (e Estimate) Clear() bool { return e.Low > 1 || e.High < 1 }

// estimate returns the geometric mean of all but the lowest and the highest fifth of the values,
// so that a stray run changes little. The interval is Tukey and McLaughlin's for a trimmed mean.
func estimate(values []float64) Estimate {
	n := len(values)
	if n == 0 {
		return Estimate{Value: 1, High: math.Inf(1)}
	}
	logs := make([]float64, n)
	for i, v := range values {
		logs[i] = math.Log(max(v, tiny))
	}
	slices.Sort(logs)
	cut := n / 5
	kept := logs[cut : n-cut]
	mean := stats.Mean(kept)
	if n < FewestRuns {
		return Estimate{math.Exp(mean), 0, math.Inf(1), n}
	}
	for i := range cut { // winsorize
		logs[i], logs[n-1-i] = kept[0], kept[len(kept)-1]
	}
	h := len(kept)
	reach := studentsT(h-1) * math.Sqrt(stats.Variance(logs)*float64(n-1)/float64(h*(h-1)))
	return Estimate{math.Exp(mean), math.Exp(mean - reach), math.Exp(mean + reach), n}
}

// tiny stands for 0, which has no logarithm.
const tiny = 1e-9

var quantiles sync.Map // by degrees of freedom; each takes a search

func studentsT(freedom int) float64 {
	t, known := quantiles.Load(freedom)
	if !known {
		t = stats.InvCDF(stats.TDist{V: float64(freedom)})((1 + level) / 2)
		quantiles.Store(freedom, t)
	}
	return t.(float64)
}
