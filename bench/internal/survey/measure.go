package survey

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Plan is what to survey.
type Plan struct {
	Seed, Draws int
	Procs       int
	Duration    time.Duration // of one slice
	Repeats     int           // the slices of each side
	Conditions  []string
	Wanted      func(family, lock string) bool
	Yours       []Pair // the user's own locks, which have no targets
	Sections    workload.Sections
}

// crowdedLimit is the time that a section may take in the Crowded condition.
const crowdedLimit = 300 * time.Microsecond

type job struct {
	Pair
	condition string
}

func (p Plan) jobs() (jobs []job) {
	for _, condition := range Conditions {
		for _, pair := range p.pairsIn(condition) {
			if slices.Contains(p.Conditions, condition) && p.Wanted(pair.Family, pair.Ours.Name) {
				jobs = append(jobs, job{pair, condition})
			}
		}
	}
	return jobs
}

// Size returns how many workloads the plan draws.
func (p Plan) Size() (n int) {
	for _, j := range p.jobs() {
		n += len(p.draw(j.Pair, j.condition))
	}
	return n
}

// Measure carries the plan out, and calls drew after each measurement. With an error,
// as when ctx is done, it returns the series that it has finished.
func (p Plan) Measure(ctx context.Context, drew func(study.Series, study.Draw)) (*study.Survey, error) {
	s := &study.Survey{Seed: p.Seed}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(p.Procs))
	var gauge machine.Gauge
	for _, j := range p.jobs() {
		var series study.Series
		share, err := gauge.During(func() (err error) {
			series, err = p.measureSeries(ctx, j, drew)
			return err
		})
		if err != nil {
			return s, err
		}
		series.CPUShare = share
		s.Series = append(s.Series, series)
	}
	return s, nil
}

func (p Plan) measureSeries(ctx context.Context, j job, drew func(study.Series, study.Draw)) (study.Series, error) {
	s := study.Series{Family: j.Family, Condition: j.condition, Ours: j.Ours.Name, Peer: j.Peer.Name}
	switch j.condition {
	case Ordinary:
		s.MeanTarget, s.WorstTarget = j.Mean, j.Worst
	case Crowded:
		s.Limit = crowdedLimit
	default:
		s.WorstTarget = j.Harsh
	}
	loads := p.draw(j.Pair, j.condition)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(loads[0].Procs))
	stop, err := machine.StartBusy(loads[0].Processes)
	if err != nil {
		return s, err
	}
	defer stop()

	for _, load := range loads {
		d := study.Draw{Workload: load}
		if d.First, err = j.compare(ctx, load, p.Repeats); err != nil {
			return s, err
		}
		if d.OursWait, err = longestWait(ctx, j.Ours, load); err != nil {
			return s, err
		}
		if d.PeerWait, err = longestWait(ctx, j.Peer, load); err != nil {
			return s, err
		}
		s.Draws = append(s.Draws, d)
		drew(s, d)
	}
	// The worst of many noisy figures is mostly noise. So it is measured again, at twice
	// the length, until the worst is a draw that has been.
	for d := s.Worst(); d.Again == nil; d = s.Worst() {
		again, err := j.compare(ctx, d.Workload, 2*p.Repeats)
		if err != nil {
			return s, err
		}
		d.Again = &again
		drew(s, *d)
	}
	return s, nil
}

func (p Pair) compare(ctx context.Context, load study.Workload, repeats int) (study.Duel, error) {
	trip := machine.RoundTrip()
	ours, peer, err := study.Alternate(repeats, p.Ours, p.Peer, func(l workload.Lock) (float64, error) {
		r, err := workload.For(ctx, l, load.Spec(load.Goroutines[0]), load.Duration)
		return r.NsPerOp(), err
	})
	return study.Duel{Ours: ours, Peer: peer, RoundTrip: trip}, err
}

func longestWait(ctx context.Context, l workload.Lock, load study.Workload) (time.Duration, error) {
	r, err := workload.TimedBriefly(ctx, l, load.Spec(load.Goroutines[0]), 3*load.Duration/2)
	if err != nil {
		return 0, err
	}
	return time.Duration(r.Timings.Wait.Max()), nil
}
