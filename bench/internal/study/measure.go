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

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// MaxRepeats is the most rounds that may be asked for, and the budget adds none after so many.
const MaxRepeats = 1000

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
	version := saturatedVersion
	if p.Workload.Rates != nil {
		version = ratesVersion
	}
	return &Results{Version: version, Time: time.Now().UTC().Truncate(time.Second), Args: p.Args, Machine: thisMachine(), Workload: p.Workload}
}

// Runs returns about how many runs the plan takes, before trials and the budget.
func (p Plan) Runs() (n int) {
	for _, f := range p.Families {
		if p.Workload.Rates == nil {
			n += len(f.Members) * p.Workload.Repeats // those that are timed
		}
		for _, goroutines := range p.Workload.Goroutines {
			for _, m := range f.Members {
				if m.Fits(p.Workload.Spec(goroutines)) {
					n += p.Workload.Repeats*max(len(p.Workload.Rates), 1) + 1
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
	results := p.Begin()
	tables, err := p.measure(ctx, new(realMeter), ran)
	if results.Tables = tables; err != nil {
		results.Stop(err)
	}
	return results, err
}

func (p Plan) measure(ctx context.Context, m meter, ran func(string)) (tables []Table, err error) {
	var races []*race
	for _, f := range p.Families {
		if r := p.newRace(f, m, ran); r.Groups != nil {
			races = append(races, r)
		}
	}
	last, err := p.runRaces(ctx, races)
	for _, r := range races {
		lock := ""
		if broken, ok := errors.AsType[*workload.BrokenError](err); ok && r == last {
			lock = broken.Lock
		}
		if t := r.table(lock); t.Groups != nil {
			tables = append(tables, t)
		}
	}
	return tables, err
}

// runRaces opens each race, and then spends the budget on those that are in doubt, in turn.
// With an error it returns the race that had it.
func (p Plan) runRaces(ctx context.Context, races []*race) (*race, error) {
	for _, r := range races {
		if err := r.step(ctx, func() error { return r.open(ctx) }); err != nil {
			return r, err
		}
	}
	deadline := time.Now().Add(p.Workload.Budget)
	for more := true; more; {
		more = false
		for _, r := range races {
			if !r.advisable() || !time.Now().Before(deadline) || r.rounds >= MaxRepeats {
				continue
			}
			locks, timed := r.inQuestion()
			if locks == nil {
				continue
			}
			more = true
			if err := r.step(ctx, func() error { return r.extend(ctx, locks, timed, deadline) }); err != nil {
				return r, err
			}
		}
	}
	return nil, nil
}

// step makes some runs and any trials that they call for, and notes how busy the machine was.
func (r *race) step(ctx context.Context, runs func() error) error {
	share, err := r.meter.During(func() error {
		stop, err := machine.StartBusy(r.Processes)
		if err != nil {
			return err
		}
		defer stop()
		if err := runs(); err != nil || !r.advisable() {
			return err
		}
		return r.try(ctx)
	})
	for i := range r.Groups {
		r.Groups[i].CPUShare = lowest(r.Groups[i].CPUShare, share)
	}
	return err
}

// advisable is false if no number of further runs would give advice.
func (r *race) advisable() bool {
	return r.Repeats >= FewestRuns && r.Duration >= TimeSlice && !machine.Busy(r.CPUShare())
}

// Stop notes that err has ended the measuring early.
func (r *Results) Stop(err error) {
	r.Interrupted = true
	if broken, ok := errors.AsType[*workload.BrokenError](err); ok {
		r.Broken = broken.Error()
	}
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
