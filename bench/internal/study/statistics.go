package study

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/aclements/go-moremath/stats"
)

// A Metric is a cost that each run of a lock has. Lower is better.
type Metric int

// The metrics. Times are in nanoseconds. From LongestWait on, they are the lengths of single calls.
const (
	TimePerOp Metric = iota
	CPUPerOp
	Unfairness // one over Jain's index
	LongestWait
	LongestRelease
	ReleaseP999 // a time slice seldom ends within a release, so this shows one that gives up its processor
	P50         // and the next two are of the latency of requests
	P99
	P999
)

// timed reports whether m comes from runs that read the clock round each call.
func (m Metric) timed() bool { return m == LongestWait || m == LongestRelease || m == ReleaseP999 }

// AtBusiest reports whether m is judged only with the most goroutines, where it is worst.
func (m Metric) AtBusiest() bool { return m.timed() || m == Unfairness }

// InControl returns the control's metric that m is held against.
func (m Metric) InControl() Metric {
	if m == LongestRelease {
		return LongestWait // a time slice may end anywhere in a turn
	}
	return m
}

// values returns m for each of r's runs that has it, by round. A lock sits out the rounds in which it is not in question.
func (r Row) values(m Metric) map[int]float64 {
	values := map[int]float64{}
	if m.timed() {
		for i, timing := range r.Timed {
			switch round := cmp.Or(timing.Round, i); {
			case m == LongestWait && timing.Wait != nil:
				values[round] = float64(timing.Wait.Max)
			case m == LongestRelease && timing.Release != nil:
				values[round] = float64(timing.Release.Max)
			case m == ReleaseP999 && timing.Release != nil:
				values[round] = float64(timing.Release.P999)
			}
		}
		return values
	}
	for i, run := range r.Runs {
		switch l, round := run.Latency, cmp.Or(run.Round, i); {
		case m == TimePerOp:
			values[round] = float64(run.Elapsed) / float64(run.Ops)
		case m == CPUPerOp:
			values[round] = float64(run.CPU) / float64(run.Ops)
		case m == Unfairness:
			values[round] = 1 / max(run.Fairness, tiny)
		case l != nil:
			values[round] = float64([]time.Duration{l.P50, l.P99, l.P999}[m-P50])
		}
	}
	return values
}

// Estimate returns r's own m. The interval of a wait, release or latency is cut to the range of the runs:
// one that is microseconds in some runs and a time slice in others would otherwise reach to hours.
func (r Row) Estimate(m Metric) Estimate {
	values := slices.Collect(maps.Values(r.values(m)))
	e := estimate(values)
	if e.Known() && m >= LongestWait {
		e.Low, e.High = max(e.Low, slices.Min(values)), min(e.High, slices.Max(values))
	}
	return e
}

// Throughput returns the operations a second.
func (r Row) Throughput() Estimate {
	e := r.Estimate(TimePerOp).Inverse()
	return Estimate{e.Value * 1e9, e.Low * 1e9, e.High * 1e9, e.Runs}
}

// AllocationsPerOp returns their median.
func (r Row) AllocationsPerOp() float64 {
	values := make([]float64, len(r.Runs))
	for i, run := range r.Runs {
		values[i] = float64(run.Allocations) / float64(run.Ops)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Row returns the lock's row, or nil.
func (g Group) Row(lock string) *Row {
	if i := slices.IndexFunc(g.Rows, func(r Row) bool { return r.Lock == lock }); i >= 0 {
		return &g.Rows[i]
	}
	return nil
}

// WithControl returns the rows, and the control's after them if there is one.
func (g Group) WithControl() []Row {
	if g.Control == nil {
		return g.Rows
	}
	return append(slices.Clip(g.Rows), *g.Control)
}

// negligible is a wait or a release that is no reason to change a lock. An idle system has such hiccups.
const negligible = 2 * time.Millisecond

// floor returns the part of m that no lock is to blame for.
func (g Group) floor(m Metric) float64 {
	floor := tiny
	if m.timed() {
		floor = float64(negligible)
	}
	if g.Control != nil && m != TimePerOp && m != CPUPerOp {
		if e := g.Control.Estimate(m.InControl()); e.Runs > 0 {
			floor = max(floor, e.Value)
		}
	}
	return floor
}

// counted returns a run's value of m as two locks are compared by it: differences below the floor do not count.
func (m Metric) counted(value, floor float64) float64 {
	if m == LongestRelease {
		// Only the excess counts, or a time slice would excuse a release of several times its length.
		// No excess counts as floor/8, so 4 times that, the limit, is a release of 1.5 times the floor.
		return max(value-floor, floor/8, float64(negligible))
	}
	return max(value, floor)
}

// Ratio returns lock's m over other's, as the geometric mean over the groups that have both.
// It compares runs of the same round, so that a change in the machine's state cancels out.
func Ratio(m Metric, lock, other string, groups ...Group) Estimate {
	logs, n := map[int][]float64{}, 0 // by round
	for _, g := range groups {
		a, b := g.Row(lock), g.Row(other)
		if a == nil || b == nil {
			continue
		}
		n++
		theirs, floor := b.values(m), g.floor(m)
		for round, own := range a.values(m) {
			if their, ran := theirs[round]; ran {
				logs[round] = append(logs[round], math.Log(m.counted(own, floor)/m.counted(their, floor)))
			}
		}
	}
	var ratios []float64
	for _, round := range logs {
		if len(round) == n {
			ratios = append(ratios, math.Exp(stats.Mean(round)))
		}
	}
	return estimate(ratios)
}

// Speed returns lock's throughput over the baseline's.
func Speed(lock string, groups ...Group) Estimate {
	return Ratio(TimePerOp, lock, groups[0].Rows[0].Lock, groups...).Inverse()
}

// Slower reports whether lock clearly has less throughput than the baseline, or under a load more latency.
func (g Group) Slower(lock string) bool {
	worse := func(m Metric) bool { return Ratio(m, lock, g.Rows[0].Lock, g).Low > 1 }
	if g.Load == nil {
		return worse(TimePerOp)
	}
	return worse(P50) || worse(P99)
}

// TimeSlice is Go's. A wait of that length starves nobody, so a shorter run cannot show starvation.
const TimeSlice = 10 * time.Millisecond

// Starved reports whether r's lock keeps a goroutine waiting while others go on: for a long time,
// in which every goroutine could have had ten turns, and clearly for longer than with no lock.
func (t Table) Starved(g Group, r Row) bool {
	const turns, beyondControl = 10, 2
	wait := r.Estimate(LongestWait)
	if !t.waits() || g.Control == nil || !wait.Known() {
		return false
	}
	// Long is half a run, since a run shows no wait much longer than itself. But it is at
	// least one of Go's time slices, and two and a half are always enough.
	long := min(max(r.Runs[0].Elapsed/2, TimeSlice), 5*TimeSlice/2)
	round := float64(g.Goroutines) * r.Estimate(TimePerOp).Value
	return wait.Value > max(float64(long), turns*round) && wait.Low > beyondControl*g.floor(LongestWait)
}

// waits is false for the families that only count. There, a long call is one that lost its processor.
func (t Table) waits() bool { return t.Family != "counter" && t.Family != "waitgroup" }

// Controlled reports whether t has the runs that it takes to judge waits, releases and fairness.
func (t Table) Controlled() bool {
	control := t.Busiest().Control
	return t.UnderLoad() || !t.waits() || control != nil && len(control.Timed) >= FewestRuns
}

// UnderLoad reports whether t was measured with -rate.
func (t Table) UnderLoad() bool { return t.Groups[0].Load != nil }

// Busiest returns the group with the most goroutines, at the highest load. Waits are worst there.
func (t Table) Busiest() Group { return t.Groups[len(t.Groups)-1] }

// Served returns the rate at which r served requests, over that at which they arrived.
func (g Group) Served(r Row) Estimate {
	var shares []float64
	for _, run := range r.Runs {
		shares = append(shares, float64(run.Ops)/float64(run.Offered)*float64(g.Load.Length)/float64(run.Elapsed))
	}
	return estimate(shares)
}

// Overloaded reports whether r fell behind the arrivals, by more than a stall at the end of a run explains.
func (g Group) Overloaded(r Row) bool { return g.Load != nil && g.Served(r).Value < 0.8 }

// Unattainable reports whether the load was too high even with no lock, so that g says nothing of locks.
func (g Group) Unattainable() bool { return g.Control != nil && g.Overloaded(*g.Control) }

// Attained returns the groups that the advice rests on.
func (t Table) Attained() []Group {
	return slices.DeleteFunc(slices.Clone(t.Groups), Group.Unattainable)
}
