package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A grid is a table, with its rows in groups. The text and the HTML show the same cells.
type grid struct {
	Headings []string
	Bodies   [][][]string
}

type titledGrid struct {
	Title string
	grid
}

const peerLegend = "A * marks a peer from outside this library."

func legend(r *study.Results, full bool) string {
	text := peerLegend + " The first lock of a table is its baseline. In brackets are 99% intervals. "
	if r.Tables[0].UnderLoad() {
		return text + `Latency counts from when a request was due. "No lock" is the same work without one: ` +
			"its latency and CPU are those of the work, the generator and Go's scheduler. A load's percentage is of the baseline's capacity."
	}
	text += `"No lock" is the same work without one, and waits up to its own are Go's time slices. ` +
		"Fairness is 1 if all goroutines got as much done, and near 0 if a few did it all. " +
		fmt.Sprintf("A lock must be clearly over %vx faster to matter.", study.Worthwhile)
	if full {
		text += " A tenth of all the time spent waiting went in waits as long as the tail, or longer."
	}
	return text
}

// grids returns a family's tables.
func grids(t study.Table, full bool) (all []titledGrid) {
	title := t.Title + ": an operation is " + t.Operation
	switch {
	case t.UnderLoad():
		all = append(all, titledGrid{title, loadGrid(t)})
	case len(t.Groups) == 1 && full:
		all = append(all, titledGrid{title, fullGrid(t)})
	default:
		all = append(all, titledGrid{t.Title + ": throughput by goroutines, and the rest at " + strconv.Itoa(t.Busiest().Goroutines), summaryGrid(t)})
		if full {
			all = append(all, titledGrid{title, fullGrid(t)})
		}
	}
	if t.Trials != nil {
		all = append(all, titledGrid{t.Title + ": trials", trialGrid(t)})
	}
	return all
}

// against gives the throughput of r over the baseline's, in the words that the advice uses.
func against(r study.Row, groups ...study.Group) string {
	switch e := study.Speed(r.Lock, groups...); {
	case r.Role == workload.NoLock:
		return "-"
	case r.Lock == groups[0].Rows[0].Lock:
		return "baseline"
	case !e.Known():
		return "too few runs to tell"
	case e.Clear():
		return speed(e)
	}
	return "no clear difference"
}

func summaryGrid(t study.Table) grid {
	heads := []string{"lock"}
	var locks []study.Row
	overall := map[string]float64{}
	for _, g := range t.Groups {
		heads = append(heads, strconv.Itoa(g.Goroutines))
		for _, r := range g.Rows {
			if _, seen := overall[r.Lock]; !seen {
				locks, overall[r.Lock] = append(locks, r), study.Speed(r.Lock, t.Groups...).Value
			}
		}
	}
	slices.SortStableFunc(locks[1:], func(a, b study.Row) int { return cmp.Compare(overall[b.Lock], overall[a.Lock]) })
	busiest := t.Busiest()
	rest := func(r *study.Row) []string {
		if r == nil {
			return slices.Repeat([]string{"-"}, 5)
		}
		return append(timedCells(t, busiest, *r, false), figureOf(*r, study.Unfairness, false), figureOf(*r, study.CPUPerOp, false))
	}
	var body [][]string
	for _, lock := range locks {
		line := []string{label(lock.Lock, lock.Role)}
		for _, g := range t.Groups {
			switch e := study.Speed(lock.Lock, g); {
			case g.Row(lock.Lock) == nil:
				line = append(line, "-")
			case lock.Lock == g.Rows[0].Lock:
				line = append(line, scaled(g.Rows[0].Throughput().Value)+"/s")
			case e.Clear():
				line = append(line, times(e.Value))
			default:
				line = append(line, "not clear")
			}
		}
		body = append(body, slices.Concat(line, []string{against(lock, t.Groups...)}, rest(busiest.Row(lock.Lock))))
	}
	if c := busiest.Control; c != nil {
		body = append(body, slices.Concat([]string{c.Lock}, slices.Repeat([]string{"-"}, len(t.Groups)+1), rest(c)))
	}
	return grid{append(heads, "overall", "longest wait", "release p99.9", "longest", "fairness", "CPU/op"), [][][]string{body}}
}

func fullGrid(t study.Table) grid {
	all := grid{Headings: []string{
		"goroutines", "lock", "runs", "ops/s", "against baseline",
		"wait p50", "p99", "p99.9", "tail", "longest wait", "release p99.9", "longest release", "fairness", "CPU/op", "allocs/op",
	}}
	for _, g := range t.Groups {
		var body [][]string
		for _, r := range g.WithControl() {
			wait := latencies(r.Wait)
			body = append(body, slices.Concat([]string{
				strconv.Itoa(g.Goroutines), label(r.Lock, r.Role), strconv.Itoa(len(r.Runs)), within(r.Throughput(), scaled), against(r, g),
				wait.p50, wait.p99, wait.p999, wait.tail,
			}, timedCells(t, g, r, true), []string{
				figureOf(r, study.Unfairness, true), figureOf(r, study.CPUPerOp, true), fmt.Sprintf("%.2f", r.AllocationsPerOp()),
			}))
		}
		all.Bodies = append(all.Bodies, body)
	}
	return all
}

func loadGrid(t study.Table) grid {
	all := grid{Headings: []string{"goroutines", "load", "lock", "runs", "p50", "p99", "p99.9", "CPU/request", ""}}
	for _, g := range t.Groups {
		var body [][]string
		for _, r := range g.WithControl() {
			line := []string{strconv.Itoa(g.Goroutines), loadName(g.Load), label(r.Lock, r.Role), strconv.Itoa(len(r.Runs))}
			for _, m := range loadMetrics {
				line = append(line, figureOf(r, m, true))
			}
			remark := ""
			if g.Overloaded(r) {
				remark = "fell behind: served " + served(g, r)
			}
			body = append(body, append(line, remark))
		}
		all.Bodies = append(all.Bodies, body)
	}
	return all
}

var loadMetrics = []study.Metric{study.P50, study.P99, study.P999, study.CPUPerOp}

func trialGrid(t study.Table) grid {
	all := grid{Headings: []string{"with", "lock", "against baseline", "longest wait", "CPU/op", ""}}
	for _, trial := range t.Trials {
		var body [][]string
		for i, r := range trial.WithControl() {
			verdict := "passed"
			if i == 0 || r.Role == workload.NoLock {
				verdict = ""
			} else if trial.Cost(r.Lock) != nil {
				verdict = "failed"
			}
			body = append(body, []string{
				condition(trial), label(r.Lock, r.Role), against(r, trial.Group), figureOf(r, study.LongestWait, true), figureOf(r, study.CPUPerOp, true), verdict,
			})
		}
		all.Bodies = append(all.Bodies, body)
	}
	return all
}

func condition(t study.Trial) string {
	if t.Reads > 0 {
		return string(t.Condition) + " and " + percent(t.Reads) + " reads"
	}
	return string(t.Condition)
}

// timedCells gives the longest wait, and the p99.9 and the longest of the releases.
func timedCells(t study.Table, g study.Group, r study.Row, interval bool) []string {
	if r.Timed == nil { // as earlier releases stored them
		return []string{latencies(r.Wait).longest, latencies(r.Release).p999, latencies(r.Release).longest}
	}
	wait := figureOf(r, study.LongestWait, interval)
	if t.Starved(g, r) {
		wait += " starved"
	}
	return []string{wait, figureOf(r, study.ReleaseP999, interval), figureOf(r, study.LongestRelease, interval)}
}

type latencyCells struct{ p50, p99, p999, tail, longest string }

func latencies(l *study.Latency) latencyCells {
	if l == nil {
		return latencyCells{"-", "-", "-", "-", "-"}
	}
	cells := latencyCells{brief(l.P50), brief(l.P99), brief(l.P999), "-", brief(l.Max)}
	if l.Tail > 0 {
		cells.tail = brief(l.Tail)
	}
	return cells
}
