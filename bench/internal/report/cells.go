// Package report presents results: as text, in Go's benchmark format, as HTML and as SVG.
package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// inUnits gives three significant digits of x, in steps of a thousand.
func inUnits(x float64, units ...string) string {
	for ; x >= 999.5 && len(units) > 1; x /= 1000 {
		units = units[1:]
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64) // it has just been formatted
	return strconv.FormatFloat(rounded, 'f', -1, 64) + units[0]
}

func scaled(x float64) string      { return inUnits(x, "", "k", "M", "G") }
func nanoseconds(x float64) string { return inUnits(x, "ns", "µs", "ms", "s") }
func brief(d time.Duration) string { return nanoseconds(float64(d)) }

// within gives a figure with its interval, if it has one.
func within(e study.Estimate, format func(float64) string) string {
	if !e.Known() {
		return format(e.Value)
	}
	return format(e.Value) + " (" + format(e.Low) + "-" + format(e.High) + ")"
}

// speed gives a ratio of throughputs, with its interval.
func speed(e study.Estimate) string {
	text := times(e.Value)
	if e.Value < 1 {
		e = e.Inverse()
	}
	return text + " (" + inUnits(e.Low, "") + "-" + inUnits(e.High, "") + ")"
}

// figureOf gives a lock's own m.
func figureOf(r study.Row, m study.Metric, interval bool) string {
	e, format := r.Estimate(m), nanoseconds
	if e.Runs == 0 {
		return "-"
	}
	if m == study.Unfairness {
		e, format = e.Inverse(), func(x float64) string { return fmt.Sprintf("%.2f", min(x, 1)) }
	}
	if !interval {
		return format(e.Value)
	}
	return within(e, format)
}

func loadName(l *study.Load) string {
	return scaled(l.PerSecond) + "/s (" + inUnits(100*l.PerSecond/l.Capacity, "%") + ")"
}

// served gives the requests a second that r served.
func served(g study.Group, r study.Row) string {
	return within(g.Served(r), func(share float64) string { return scaled(share*g.Load.PerSecond) + "/s" })
}

func label(lock string, role workload.Role) string {
	if role == workload.Peer {
		return lock + "*"
	}
	return lock
}

func times(ratio float64) string {
	if ratio < 1 {
		return inUnits(1/ratio, "x slower")
	}
	return inUnits(ratio, "x faster")
}

// remarks say what a table lacks.
func remarks(t study.Table) (notes []string) {
	add := func(format string, args ...any) {
		if note := fmt.Sprintf(format, args...); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	for _, g := range t.Groups {
		if g.LeftOut != nil {
			add("Left out at %s, which they cannot run with these flags: %s.", goroutines(g.Goroutines), strings.Join(g.LeftOut, ", "))
		}
		if l := g.Load; l != nil && math.Ceil(l.PerSecond*l.Length.Seconds()+0.01) < study.EnoughRequests {
			add("A run at %s has too few requests for a p99.9, which is then its longest latency. A longer -duration gives more.", loadName(l))
		}
	}
	return notes
}

func goroutines(n int) string {
	if n == 1 {
		return "1 goroutine"
	}
	return fmt.Sprint(n, " goroutines")
}

// facts says where and how the results were measured.
func facts(r *study.Results) [][2]string {
	m, command := r.Machine, "bench"
	for _, arg := range r.Args {
		command += " " + quoted(arg)
	}
	list := [][2]string{{"machine", fmt.Sprintf("%s, %d CPUs, %s/%s, %s", m.CPU, m.CPUs, m.OS, m.Arch, m.Go)}, {"command", command}}
	add := func(needed bool, name, fact string) {
		if needed {
			list = append(list, [2]string{name, fact})
		}
	}
	add(r.Survey == nil, "workload", describe(r.Workload))
	add(r.Workload.OwnSections != nil, "sections", "your own "+strings.Join(r.Workload.OwnSections, " and ")+", in place of the time inside")
	add(true, "method", method(r)+", at "+r.Time.Format(time.RFC3339))
	add(slices.ContainsFunc(r.Tables, func(t study.Table) bool { return !t.Controlled() }), "note",
		"waits, releases and fairness are not judged where they lack repeated runs and a control")
	add(m.Tags != "", "tags", m.Tags)
	add(r.Interrupted, "note", "interrupted: this is what had been measured")
	return list
}

func method(r *study.Results) string {
	w := r.Workload
	if r.Survey != nil {
		return fmt.Sprintf("seed %d; for each draw, the median of %d alternating runs of at least %v", r.Survey.Seed, w.Repeats, w.Duration)
	}
	text := fmt.Sprintf("%d interleaved runs of at least %v", w.Repeats, w.Duration)
	if w.Budget > 0 {
		text += fmt.Sprintf(", and more for up to %v where those could not tell", w.Budget)
	}
	return text
}

func describe(w study.Workload) string {
	text := fmt.Sprintf("%v inside (%s), %v outside, %s reads, %d permits, %d processors", w.Inside, w.Holder, w.Outside, percent(w.Reads), w.Permits, w.Procs)
	add := func(needed bool, fact string) {
		if needed {
			text += ", " + fact
		}
	}
	add(w.Keys > 0, fmt.Sprint(w.Keys, " keys"))
	add(w.Lines > 0, fmt.Sprint(w.Lines, " shared lines"))
	add(w.Background > 0, fmt.Sprint(w.Background, " in the background"))
	add(w.Processes > 0, fmt.Sprint(w.Processes, " busy processes"))
	add(w.Vary, "times varied by half")
	add(w.Relay, "released by another goroutine")
	add(w.Threads, "a thread for each goroutine")
	return text
}
