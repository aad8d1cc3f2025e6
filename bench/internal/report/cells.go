// Package report presents results: as text, in Go's benchmark format, as HTML and as SVG.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// The text and the HTML show the same cells.

var headings = []string{
	"goroutines", "lock", "ops/s", "95% interval", "against baseline",
	"wait p50", "p99", "p99.9", "tail", "longest wait", "release p99.9", "longest release", "fairness", "CPU/op", "allocs/op",
}

const (
	peerLegend    = "A * marks a peer from outside this library."
	legend        = peerLegend + " The first lock of a table is its baseline."
	tailLegend    = "A tenth of all the time spent waiting went in waits as long as the tail, or longer."
	columnsLegend = tailLegend + " Fairness is 1 if all goroutines got as much done, and near 0 if a few did it all."
)

func cells(t study.Table, g study.Group, r study.Row) []string {
	interval, tail, longestWait := "needs 6 runs", "-", "-"
	if low, high, ok := r.Interval(); ok {
		interval = scaled(low) + "-" + scaled(high)
	}
	if r.Wait != nil {
		if longestWait = longest(r.Wait.Max, t.Starved(g, r)); r.Wait.Tail > 0 {
			tail = brief(r.Wait.Tail)
		}
	}
	wait, release := latencies(r.Wait), latencies(r.Release)
	return []string{
		strconv.Itoa(g.Goroutines), label(r.Lock, r.Role), scaled(r.Throughput()), interval, against(g, r),
		wait[0], wait[1], wait[2], tail, longestWait, release[2], release[3],
		fmt.Sprintf("%.2f", r.Fairness()), nanoseconds(r.CPUPerOp()), fmt.Sprintf("%.2f", r.AllocationsPerOp()),
	}
}

func against(g study.Group, r study.Row) string {
	switch ratio, clear := r.Against(g.Rows[0]); {
	case r.Lock == g.Rows[0].Lock:
		return "baseline"
	case clear:
		return times(ratio)
	case min(len(r.Runs), len(g.Rows[0].Runs)) < fewestRuns:
		return "too few runs to tell"
	}
	return "no clear difference"
}

func longest(wait time.Duration, starved bool) string {
	switch {
	case starved:
		return brief(wait) + " starved"
	case wait == 0:
		return "-"
	}
	return brief(wait)
}

func latencies(l *study.Latency) [4]string {
	if l == nil {
		return [4]string{"-", "-", "-", "-"}
	}
	return [4]string{brief(l.P50), brief(l.P99), brief(l.P999), brief(l.Max)}
}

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

func times(ratio float64) string {
	if ratio < 1 {
		return inUnits(1/ratio, "x slower")
	}
	return inUnits(ratio, "x faster")
}

func leftOut(t study.Table) (notes []string) {
	for _, g := range t.Groups {
		if g.LeftOut != nil {
			notes = append(notes, fmt.Sprintf("Left out at %s, which they cannot run with these flags: %s.",
				goroutines(g.Goroutines), strings.Join(g.LeftOut, ", ")))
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
	add(m.Tags != "", "tags", m.Tags)
	add(r.Interrupted, "note", "interrupted: this is what had been measured")
	return list
}

func method(r *study.Results) string {
	w := r.Workload
	if r.Survey != nil {
		return fmt.Sprintf("seed %d; for each draw, the median of %d alternating runs of at least %v", r.Survey.Seed, w.Repeats, w.Duration)
	}
	return fmt.Sprintf("the median of %d interleaved runs of %v, and one more for latency", w.Repeats, w.Duration)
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
