package study

import (
	"context"
	"math"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Plan is what to measure.
type Plan struct {
	Args     []string
	Workload Workload
	Families []workload.Family
}

func (w Workload) spec(goroutines int, perNanosecond float64) workload.Spec {
	work := func(d time.Duration) int { return int(math.Round(float64(d) * perNanosecond)) }
	return workload.Spec{
		Goroutines: goroutines, Inside: work(w.Inside), Outside: work(w.Outside), Holder: w.Holder, Sleep: w.Inside,
		Permits: w.Permits, Reads: w.Reads, Background: w.Background,
	}
}

// Runs returns how many runs the plan takes.
func (p Plan) Runs() (n int) {
	for _, f := range p.Families {
		for _, goroutines := range p.Workload.Goroutines {
			for _, m := range f.Members {
				if m.Fits(p.Workload.spec(goroutines, 0)) {
					n += p.Workload.Repeats + 1
				}
			}
		}
	}
	return n
}

// CanRun reports whether any of the chosen members fits the workload.
func (p Plan) CanRun(chosen func(workload.Member) bool) bool {
	fewest := p.Workload.spec(slices.Min(p.Workload.Goroutines), 0)
	return slices.ContainsFunc(p.Families, func(f workload.Family) bool {
		return slices.ContainsFunc(f.Members, func(m workload.Member) bool { return chosen(m) && m.Fits(fewest) })
	})
}

// Measure carries the plan out, and calls ran after each run. With an error, as
// when ctx is done, it returns what it has so far.
func (p Plan) Measure(ctx context.Context, ran func(lock string)) (*Results, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(p.Workload.Procs))
	r := &Results{Version: Version, Time: time.Now().UTC().Truncate(time.Second), Args: p.Args, Machine: thisMachine(), Workload: p.Workload}
	perNanosecond := workload.PerNanosecond()
	for _, f := range p.Families {
		t := Table{Family: f.Name, Title: f.Title, Operation: f.Operation}
		var err error
		for i := 0; i < len(p.Workload.Goroutines) && err == nil; i++ {
			var g Group
			g, err = p.measureGroup(ctx, f, p.Workload.spec(p.Workload.Goroutines[i], perNanosecond), ran)
			if g.Rows = slices.DeleteFunc(g.Rows, func(row Row) bool { return row.Runs == nil }); len(g.Rows) > 0 {
				t.Groups = append(t.Groups, g)
			}
		}
		if t.Groups != nil {
			r.Tables = append(r.Tables, t)
		}
		if err != nil {
			r.Interrupted = true
			return r, err
		}
	}
	return r, nil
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
	return &Latency{h.TotalCount(), at(50), at(99), at(99.9), time.Duration(h.Max())}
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
