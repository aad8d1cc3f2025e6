package study

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Model is the truth about an imagined lock. Its times are nanoseconds.
type Model struct {
	Time, CPU, Fairness, Wait, Release, LongestRelease, Latency float64
	// LatencyAt replaces Latency at some rates.
	LatencyAt map[float64]float64
}

// A drawnMeter draws each figure around the truth, and sleeps for as long as the run would take.
type drawnMeter struct {
	truth func(lock string, s workload.Spec) Model
	noise float64
	dice  *rand.Rand
}

// Imagine carries out p on models. Each figure strays from the truth by about the share noise.
func (p Plan) Imagine(ctx context.Context, seed int, noise float64, truth func(string, workload.Spec) Model) (r *Results, err error) {
	r = p.Begin()
	r.Tables, err = p.measure(ctx, &drawnMeter{truth, noise, rand.New(rand.NewPCG(uint64(seed), 0))}, func(string) {})
	return r, err
}

func (m *drawnMeter) draw(x float64) float64 { return x * math.Exp(m.noise*m.dice.NormFloat64()) }

func (m *drawnMeter) latency(p999, longest float64) *Latency {
	d := time.Duration(m.draw(p999))
	return &Latency{Calls: 1000, P50: d / 4, P99: d / 2, P999: d, Max: max(d, time.Duration(m.draw(longest)))}
}

func (m *drawnMeter) saturate(_ context.Context, l workload.Lock, s workload.Spec, d time.Duration) (Run, error) {
	time.Sleep(d)
	truth := m.truth(l.Name, s)
	ops := float64(d) / m.draw(truth.Time)
	return Run{Ops: int64(ops), Elapsed: d, CPU: time.Duration(ops * m.draw(truth.CPU)), Fairness: min(m.draw(truth.Fairness), 1)}, nil
}

func (m *drawnMeter) time(ctx context.Context, l workload.Lock, s workload.Spec, d time.Duration, _ bool) (Run, Timing, error) {
	run, err := m.saturate(ctx, l, s, d)
	truth := m.truth(l.Name, s)
	return run, Timing{Wait: m.latency(100, truth.Wait), Release: m.latency(truth.Release, truth.LongestRelease)}, err
}

func (m *drawnMeter) serve(_ context.Context, l workload.Lock, s workload.Spec, a workload.Arrivals) (Run, error) {
	time.Sleep(a.Length)
	truth := m.truth(l.Name, s)
	truth.Latency = cmp.Or(truth.LatencyAt[a.Rate], truth.Latency)
	offered := a.Rate * a.Length.Seconds()
	ops := min(offered, float64(a.Length)/truth.Time)
	return Run{
		Ops: int64(ops), Offered: int64(offered), Elapsed: a.Length, CPU: time.Duration(ops * m.draw(truth.CPU)), Latency: m.latency(truth.Latency, 0),
	}, nil
}

func (*drawnMeter) During(measure func() error) (float64, error) { return 1, measure() }
