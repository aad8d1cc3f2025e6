package survey

import (
	"context"
	"runtime"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// Measure carries the plan out, and calls drew after each measurement. With an error,
// as when ctx is done, it returns the series that it has finished.
func (p Plan) Measure(ctx context.Context, drew func(study.Series, study.Draw)) (*study.Survey, error) {
	s := &study.Survey{Seed: p.Seed}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(p.Procs))
	var gauge machine.Gauge
	for _, j := range p.jobs() {
		share, err := gauge.During(func() error { return j.measure(ctx, drew) })
		if err != nil {
			return s, err
		}
		j.CPUShare = share
		s.Series = append(s.Series, j.Series)
	}
	return s, nil
}

// measure fills in j's draws.
func (j job) measure(ctx context.Context, drew func(study.Series, study.Draw)) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(j.Draws[0].Workload.Procs))
	stop, err := machine.StartBusy(j.Draws[0].Workload.Processes)
	if err != nil {
		return err
	}
	defer stop()

	for i := range j.Draws {
		d := &j.Draws[i]
		if d.First, err = j.compare(ctx, d.Workload); err != nil {
			return err
		}
		if j.pair != nil && !slow(d.Workload) { // whose waits would show only time slices and sleeps
			if d.OursWait, err = longestWait(ctx, j.pair.Ours, d.Workload); err != nil {
				return err
			}
			if d.PeerWait, err = longestWait(ctx, j.pair.Peer, d.Workload); err != nil {
				return err
			}
		}
		drew(j.Series, *d)
	}
	return j.confirm(ctx, j.rerunFresh, drew)
}

func (j job) compare(ctx context.Context, load study.Workload) (d study.Duel, err error) {
	if j.Condition == SlowUnlock {
		return j.compareFresh(ctx, load)
	}
	d.RoundTrip = machine.RoundTrip()
	if d.Ours, d.Peer, err = j.alternate(ctx, load, load.Repeats); err != nil {
		return d, err
	}
	return j.withTenths(ctx, load, d)
}

// compareFresh gives each repeat a process of its own. A lock that learns from one slow
// release would otherwise hide the cost to a program in which contention is rare.
func (j job) compareFresh(ctx context.Context, load study.Workload) (study.Duel, error) {
	d := study.Draw{Workload: load}
	for len(d.Reruns) < load.Repeats {
		if err := j.addRerun(ctx, j.rerunFresh, &d); err != nil {
			return study.Duel{}, err
		}
	}
	return study.Duel{Ours: d.Believed(study.Duel.OurTime), Peer: d.Believed(study.Duel.PeerTime)}, nil
}

// withTenths adds the times for a tenth of the crowd, if j is judged on its growth.
func (j job) withTenths(ctx context.Context, load study.Workload, d study.Duel) (_ study.Duel, err error) {
	if j.GrowthTarget > 0 {
		load.Goroutines = []int{load.Goroutines[0] / 10}
		d.OursTenth, d.PeerTenth, err = j.alternate(ctx, load, 3*load.Repeats)
	}
	return d, err
}

func (j job) alternate(ctx context.Context, load study.Workload, repeats int) (ours, peer float64, err error) {
	return study.Alternate(repeats, j.ours, j.peer, func(run side) (float64, error) { return run(ctx, load) })
}

func longestWait(ctx context.Context, l workload.Lock, load study.Workload) (time.Duration, error) {
	r, err := workload.TimedBriefly(ctx, l, load.Spec(load.Goroutines[0]), 3*load.Duration/2)
	if err != nil {
		return 0, err
	}
	return time.Duration(r.Timings.Wait.Max()), nil
}
