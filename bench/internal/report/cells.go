// Package report presents results: as text, in Go's benchmark format, and as HTML.
package report

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// The text and the HTML show the same cells.

var headings = []string{
	"goroutines", "lock", "ops/s", "95% interval", "against baseline",
	"wait p50", "p99", "p99.9", "max", "release p99.9", "max", "fairness", "CPU/op", "allocs/op",
}

const legend = "A * marks a peer from outside this library; the first is the baseline. " +
	"Fairness is 1 if all goroutines got as much done, and near 0 if a few did it all."

func label(r study.Row) string {
	if r.Role == workload.Peer {
		return r.Lock + "*"
	}
	return r.Lock
}

func cells(g study.Group, r study.Row) []string {
	interval, against := "needs 6 runs", "baseline"
	if low, high, ok := r.Interval(); ok {
		interval = scaled(low) + "-" + scaled(high)
	}
	if ratio, clear := r.Against(g.Rows[0]); clear {
		against = times(ratio)
	} else if r.Lock != g.Rows[0].Lock {
		against = unclear(r, g.Rows[0])
	}
	wait, release := latencies(r.Wait), latencies(r.Release)
	return []string{
		strconv.Itoa(g.Goroutines), label(r), scaled(r.Throughput()), interval, against,
		wait[0], wait[1], wait[2], wait[3], release[2], release[3],
		fmt.Sprintf("%.2f", r.Fairness()), nanoseconds(r.CPUPerOp()), fmt.Sprintf("%.2f", r.AllocationsPerOp()),
	}
}

// unclear is the verdict on two rows that the test cannot tell apart. With fewer
// than four runs it never can.
func unclear(a, b study.Row) string {
	if min(len(a.Runs), len(b.Runs)) < 4 {
		return "too few runs to tell"
	}
	return "no clear difference"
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
	m, w := r.Machine, r.Workload
	command := "bench"
	for _, arg := range r.Args {
		if strings.ContainsFunc(arg, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
			arg = strconv.Quote(arg)
		}
		command += " " + arg
	}
	list := [][2]string{
		{"machine", fmt.Sprintf("%s, %d CPUs, %s/%s, %s", m.CPU, m.CPUs, m.OS, m.Arch, m.Go)},
		{"command", command},
		{"workload", fmt.Sprintf("%v inside (%s), %v outside, %s reads, %d permits, %d in the background, %d processors",
			w.Inside, w.Holder, w.Outside, percent(w.Reads), w.Permits, w.Background, w.Procs)},
		{"method", fmt.Sprintf("the median of %d interleaved runs of %v, and one more for latency, at %s", w.Repeats, w.Duration, r.Time.Format(time.RFC3339))},
	}
	if r.Survey != nil {
		list = append(list[:2], [2]string{"method", fmt.Sprintf("seed %d; for each draw, the median of %d alternating runs of %v, at %s",
			r.Survey.Seed, w.Repeats, w.Duration, r.Time.Format(time.RFC3339))})
	}
	if m.Tags != "" {
		list = append(list, [2]string{"tags", m.Tags})
	}
	if r.Interrupted {
		list = append(list, [2]string{"note", "interrupted: this is what had been measured"})
	}
	return list
}
