package study

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// TimeSlice is Go's. A wait of that length starves nobody, so a shorter run cannot show starvation.
const TimeSlice = 10 * time.Millisecond

// Starved reports whether r's lock kept a goroutine waiting while others went on: for a
// long time, in which every goroutine could have had ten turns.
func (t Table) Starved(g Group, r Row) bool {
	// Long is half a run, since a run shows no wait much longer than itself. But it is at
	// least one of Go's time slices, and two and a half are always enough.
	const turns = 10
	shortest := slices.MinFunc(r.Runs, func(a, b Run) int { return cmp.Compare(a.Elapsed, b.Elapsed) })
	long := min(max(shortest.Elapsed/2, TimeSlice), 5*TimeSlice/2)
	round := float64(g.Goroutines) / r.Throughput()
	return t.waits() && r.Wait != nil && r.Wait.Max > long && r.Wait.Max.Seconds() > turns*round
}

// waits is false for the families that only count. There, a long call is one that lost its processor.
func (t Table) waits() bool { return t.Family != "counter" && t.Family != "waitgroup" }

// A Standing is one lock over all the counts of goroutines.
type Standing struct {
	Lock string
	Role workload.Role
	// Speed is the geometric mean of its throughput over the baseline's, and CPU that of
	// its processor time for an operation over the baseline's.
	Speed, CPU float64
	// Faster and Slower are the counts at which it clearly differs from the baseline.
	Faster, Slower []int
	Longest, Tail  time.Duration // the worst at any count
	Fairness       float64       // likewise
	Starved        bool
	Runs           int  // the fewest at any count
	Complete       bool // it has every figure at every count
}

// Standings returns one for each lock, in the order of the rows.
func (t Table) Standings() (all []Standing) {
	var rows []int // how many each has
	place := map[string]int{}
	for _, g := range t.Groups {
		for _, r := range g.Rows {
			i, seen := place[r.Lock]
			if !seen {
				i, place[r.Lock], rows = len(all), len(all), append(rows, 0)
				all = append(all, Standing{Lock: r.Lock, Role: r.Role, Fairness: 1, Runs: len(r.Runs), Complete: true})
			}
			rows[i]++
			all[i].add(t, g, r)
		}
	}
	for i := range all {
		s, n := &all[i], float64(rows[i])
		s.Speed, s.CPU, s.Complete = math.Exp(s.Speed/n), math.Exp(s.CPU/n), s.Complete && rows[i] == len(t.Groups)
	}
	return all
}

// add sums logarithms in Speed and CPU.
func (s *Standing) add(t Table, g Group, r Row) {
	ratio, clear := r.Against(g.Rows[0])
	if s.Speed += math.Log(ratio); clear && ratio > 1 {
		s.Faster = append(s.Faster, g.Goroutines)
	} else if clear {
		s.Slower = append(s.Slower, g.Goroutines)
	}
	if own, base := r.CPUPerOp(), g.Rows[0].CPUPerOp(); own > 0 && base > 0 {
		s.CPU += math.Log(own / base)
	}
	s.Fairness, s.Runs, s.Starved = min(s.Fairness, r.Fairness()), min(s.Runs, len(r.Runs)), s.Starved || t.Starved(g, r)
	if r.Wait == nil {
		s.Complete = false
	} else { // older files have no tail, and the longest wait bounds it
		s.Longest, s.Tail = max(s.Longest, r.Wait.Max), max(s.Tail, cmp.Or(r.Wait.Tail, r.Wait.Max))
	}
}

// An Advice is the one answer for a family.
type Advice struct {
	Baseline Standing
	Fit      []Standing // the locks that could be recommended, the fastest first
	Starvers []Standing // those that could but for starvation, likewise
	// Choice is nil if no lock is fit. Steadier is a slower one with a far shorter tail, if there is one.
	Choice, Steadier *Standing
}

// Advise chooses the fastest lock that starved nobody. The baseline keeps its place
// unless that one is clearly faster, by enough to be worth a change. A lock that is
// about as fast as the choice, and has a far shorter tail, takes its place.
func (t Table) Advise() (a Advice) {
	const (
		worthwhile  = 1.05
		aboutAsFast = 1.10
		longTail    = 2 * time.Millisecond
		muchShorter = 4
	)
	all := t.Standings()
	a.Baseline = all[0]
	slices.SortStableFunc(all, func(a, b Standing) int { return cmp.Compare(b.Speed, a.Speed) })
	for _, s := range all {
		switch {
		case s.Role == workload.Study || !s.Complete:
		case s.Starved:
			a.Starvers = append(a.Starvers, s)
		default:
			a.Fit = append(a.Fit, s)
		}
	}
	if a.Fit == nil {
		return a
	}
	a.Choice = &a.Fit[0]
	if a.Baseline.Complete && !a.Baseline.Starved {
		i := slices.IndexFunc(a.Fit, func(s Standing) bool { return s.Lock == a.Baseline.Lock || s.Speed > worthwhile && s.Faster != nil })
		a.Choice = &a.Fit[max(i, 0)]
	}
	i := slices.IndexFunc(a.Fit, func(s Standing) bool { return s.Tail < a.Choice.Tail/muchShorter })
	if i >= 0 && a.Choice.Tail > longTail && t.waits() {
		if a.Fit[i].Speed*aboutAsFast > a.Choice.Speed {
			a.Choice = &a.Fit[i]
		} else {
			a.Steadier = &a.Fit[i]
		}
	}
	return a
}
