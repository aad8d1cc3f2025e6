package study

import (
	"context"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A meter makes single runs. Tests have one that draws its figures.
type meter interface {
	// saturate runs l as fast as it goes.
	saturate(ctx context.Context, l workload.Lock, s workload.Spec, d time.Duration) (Run, error)
	// time does so with a clock round each call. If brief, it cuts short the waits that outlast the run.
	time(ctx context.Context, l workload.Lock, s workload.Spec, d time.Duration, brief bool) (Run, Timing, error)
	serve(ctx context.Context, l workload.Lock, s workload.Spec, a workload.Arrivals) (Run, error)
	// During is machine.Gauge's.
	During(measure func() error) (share float64, err error)
}

type realMeter struct{ machine.Gauge }

func (*realMeter) saturate(ctx context.Context, l workload.Lock, s workload.Spec, d time.Duration) (Run, error) {
	r, err := workload.For(ctx, l, s, d)
	return runOf(r), err
}

func (*realMeter) time(ctx context.Context, l workload.Lock, s workload.Spec, d time.Duration, brief bool) (Run, Timing, error) {
	timed := workload.Timed
	if brief {
		timed = workload.TimedBriefly
	}
	r, err := timed(ctx, l, s, d)
	if err != nil {
		return Run{}, Timing{}, err
	}
	return runOf(r), Timing{Wait: latency(r.Timings.Wait), Release: latency(r.Timings.Release)}, nil
}

func (*realMeter) serve(ctx context.Context, l workload.Lock, s workload.Spec, a workload.Arrivals) (Run, error) {
	r, err := workload.Serve(ctx, l, s, a)
	return runOf(r), err
}

func runOf(r workload.Result) Run {
	run := Run{Ops: r.Ops, Elapsed: r.Elapsed, CPU: r.CPU, Allocations: r.Allocations, Fairness: r.Fairness}
	if r.Service != nil {
		run.Offered, run.Latency = r.Service.Offered, latency(r.Service.Latency)
	}
	return run
}

func latency(h *hdrhistogram.Histogram) *Latency {
	if h.TotalCount() == 0 {
		return nil
	}
	at := func(percentile float64) time.Duration { return time.Duration(h.ValueAtPercentile(percentile)) }
	return &Latency{h.TotalCount(), at(50), at(99), at(99.9), time.Duration(h.Max()), tail(h)}
}

// tail is the 90th percentile by time, in which each call weighs as much as it lasted.
// By calls, a starved goroutine would hardly count, since it makes so few.
func tail(h *hdrhistogram.Histogram) time.Duration {
	left := h.Mean() * float64(h.TotalCount()) / 10
	for _, bar := range slices.Backward(h.Distribution()) {
		if left -= float64(bar.Count) * float64(bar.From+bar.To) / 2; left <= 0 {
			return time.Duration(bar.To)
		}
	}
	return 0
}

// addTiming adds a timed run, and renews the typical one.
func (r *Row) addTiming(t Timing) {
	r.Timed = append(r.Timed, t)
	r.Wait = typical(r.Timed, func(t Timing) *Latency { return t.Wait })
	r.Release = typical(r.Timed, func(t Timing) *Latency { return t.Release })
}

func typical(runs []Timing, pick func(Timing) *Latency) *Latency {
	var calls int64
	var figures [5][]float64
	for _, run := range runs {
		if l := pick(run); l != nil {
			calls += l.Calls
			for i, d := range []time.Duration{l.P50, l.P99, l.P999, l.Max, l.Tail} {
				figures[i] = append(figures[i], float64(d))
			}
		}
	}
	if calls == 0 {
		return nil
	}
	of := func(i int) time.Duration { return time.Duration(estimate(figures[i]).Value + 0.5) }
	return &Latency{calls, of(0), of(1), of(2), of(3), of(4)}
}
