package study

import (
	"context"
	"errors"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Plan is what to measure.
type Plan struct {
	Args     []string
	Workload Workload
	Families []workload.Family
}

// Spec returns the workload for one count of goroutines.
func (w Workload) Spec(goroutines int) workload.Spec {
	return workload.Spec{
		Goroutines: goroutines, Inside: w.Inside, Outside: w.Outside, Vary: w.Vary, Lines: w.Lines, Holder: w.Holder,
		Permits: w.Permits, Keys: w.Keys, Reads: w.Reads, Background: w.Background, Threads: w.Threads, Relay: w.Relay,
		Sections: w.Sections,
	}
}

// Begin returns results that say how the plan is measured, and have no figures yet.
func (p Plan) Begin() *Results {
	return &Results{Version: Version, Time: time.Now().UTC().Truncate(time.Second), Args: p.Args, Machine: thisMachine(), Workload: p.Workload}
}

// Runs returns how many runs the plan takes.
func (p Plan) Runs() (n int) {
	for _, f := range p.Families {
		for _, goroutines := range p.Workload.Goroutines {
			for _, m := range f.Members {
				if m.Fits(p.Workload.Spec(goroutines)) {
					n += p.Workload.Repeats + 1
				}
			}
		}
	}
	return n
}

// CanRun reports whether any of the chosen members fits the workload.
func (p Plan) CanRun(chosen func(workload.Member) bool) bool {
	return slices.ContainsFunc(p.Families, func(f workload.Family) bool {
		return slices.ContainsFunc(f.Members, func(m workload.Member) bool {
			return chosen(m) && slices.ContainsFunc(p.Workload.Goroutines, func(n int) bool { return m.Fits(p.Workload.Spec(n)) })
		})
	})
}

// Measure carries the plan out, and calls ran after each run. With an error, as
// when ctx is done, it returns what it has so far.
func (p Plan) Measure(ctx context.Context, ran func(lock string)) (*Results, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(p.Workload.Procs))
	r := p.Begin()
	var gauge machine.Gauge
	for _, f := range p.Families {
		t := Table{Family: f.Name, Title: f.Title, Operation: f.Operation}
		var err error
		for i := 0; i < len(p.Workload.Goroutines) && err == nil; i++ {
			var g Group
			var share float64
			share, err = gauge.During(func() (err error) {
				g, err = p.measureGroup(ctx, f, p.Workload.Spec(p.Workload.Goroutines[i]), ran)
				return err
			})
			g.CPUShare = share
			if g.Rows = slices.DeleteFunc(g.Rows, func(row Row) bool { return row.Runs == nil }); len(g.Rows) > 0 {
				t.Groups = append(t.Groups, g)
			}
		}
		if broken, ok := errors.AsType[*workload.BrokenError](err); ok {
			t.strike(broken.Lock)
		}
		if t.Groups != nil {
			r.Tables = append(r.Tables, t)
		}
		if err != nil {
			r.Stop(err)
			return r, err
		}
	}
	return r, nil
}

// Stop notes that err has ended the measuring early.
func (r *Results) Stop(err error) {
	r.Interrupted = true
	if broken, ok := errors.AsType[*workload.BrokenError](err); ok {
		r.Broken = broken.Error()
	}
}

// strike takes a broken lock's figures out of t, since it is easy to be fast and wrong.
// The first row stays, as the others are measured against it.
func (t *Table) strike(lock string) {
	for i, g := range t.Groups {
		t.Groups[i].Rows = slices.Concat(g.Rows[:1], slices.DeleteFunc(g.Rows[1:], func(r Row) bool { return r.Lock == lock }))
	}
}

func (p Plan) measureGroup(ctx context.Context, f workload.Family, spec workload.Spec, ran func(string)) (Group, error) {
	g := Group{Goroutines: spec.Goroutines}
	var locks []workload.Lock
	for _, m := range f.Members {
		if m.Fits(spec) {
			locks, g.Rows = append(locks, m.Lock), append(g.Rows, Row{Lock: m.Name, Role: m.Role})
		} else {
			g.LeftOut = append(g.LeftOut, m.Name)
		}
	}
	stop, err := machine.StartBusy(p.Workload.Processes)
	if err != nil {
		return g, err
	}
	defer stop()
	// The repeats are interleaved, each from another lock on, so that a noisy moment
	// or a place in the order favours nobody.
	for n := range p.Workload.Repeats * len(locks) {
		i := (n + n/len(locks)) % len(locks)
		r, err := workload.For(ctx, locks[i], spec, p.Workload.Duration)
		if err != nil {
			return g, err
		}
		g.Rows[i].Runs = append(g.Rows[i].Runs, Run{r.Ops, r.Elapsed, r.CPU, r.Allocations, r.Fairness})
		ran(locks[i].Name)
	}
	for i, l := range locks {
		r, err := workload.Timed(ctx, l, spec, p.Workload.Duration)
		if err != nil {
			return g, err
		}
		g.Rows[i].Wait, g.Rows[i].Release = latency(r.Timings.Wait), latency(r.Timings.Release)
		ran(l.Name)
	}
	return g, nil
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

var modelName = regexp.MustCompile(`(?m)^model name\s*: (.+)$`)

func thisMachine() Machine {
	m := Machine{CPU: "unknown processor", CPUs: runtime.NumCPU(), OS: runtime.GOOS, Arch: runtime.GOARCH, Go: runtime.Version()}
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if found := modelName.FindSubmatch(info); found != nil {
		m.CPU = string(found[1])
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, s := range build.Settings {
			if s.Key == "-tags" {
				m.Tags = s.Value
			}
		}
	}
	return m
}
