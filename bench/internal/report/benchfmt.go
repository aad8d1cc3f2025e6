package report

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// Benchfmt writes each run as a line of Go's benchmark format. benchstat -col /lock
// then compares the locks, in a table for each family.
func Benchfmt(out io.Writer, r *study.Results) error {
	type benchmark struct {
		family string
		group  study.Group
		study.Row
	}
	var baselines, others []benchmark
	var names []string
	rival := map[string]bool{}
	for _, t := range r.Tables {
		for _, g := range t.Groups {
			baselines, names = append(baselines, benchmark{t.Family, g, g.Rows[0]}), append(names, g.Rows[0].Lock)
			for _, row := range g.Rows[1:] {
				others, names, rival[row.Lock] = append(others, benchmark{t.Family, g, row}), append(names, row.Lock), true
			}
		}
	}
	// benchstat orders columns as the whole file first names them, and compares with the first. Families share
	// names, so every baseline is written before any other lock, and last those that are rivals elsewhere.
	all := slices.Concat(
		slices.DeleteFunc(slices.Clone(baselines), func(b benchmark) bool { return rival[b.Lock] }),
		slices.DeleteFunc(baselines, func(b benchmark) bool { return !rival[b.Lock] }), others)
	w, parts := benchfmt.NewWriter(out), distinctParts(names)
	for _, b := range all {
		result := benchfmt.Result{Name: fmt.Appendf(nil, "Locks/family=%s/goroutines=%d%s/lock=%s-%d",
			namePart(b.family), b.group.Goroutines, ratePart(b.group.Load), parts[b.Lock], r.Workload.Procs)}
		for _, c := range [][2]string{{"goos", r.Machine.OS}, {"goarch", r.Machine.Arch}, {"cpu", r.Machine.CPU}, {"family", b.family}} {
			result.Config = append(result.Config, benchfmt.Config{Key: c[0], Value: []byte(printable(c[1])), File: true})
		}
		for _, run := range b.Runs {
			result.Iters, result.Values = int(run.Ops), values(run)
			if err := w.Write(&result); err != nil {
				return err
			}
		}
	}
	return nil
}

func values(run study.Run) []benchfmt.Value {
	ops := float64(run.Ops)
	times := []benchfmt.Value{{Value: float64(run.Elapsed) / ops, Unit: "ns/op"}}
	if l := run.Latency; l != nil { // under a load, the time for an operation is only the rate
		times = []benchfmt.Value{{Value: float64(l.P50), Unit: "p50-ns"}, {Value: float64(l.P99), Unit: "p99-ns"}, {Value: float64(l.P999), Unit: "p99.9-ns"}}
	}
	return append(times,
		benchfmt.Value{Value: float64(run.CPU) / ops, Unit: "cpu-ns/op"}, benchfmt.Value{Value: float64(run.Allocations) / ops, Unit: "allocs/op"})
}

// ratePart names a load as it was asked for, so that two files have the same names.
func ratePart(l *study.Load) string {
	switch {
	case l == nil:
		return ""
	case l.Share > 0:
		return "/rate=" + percent(l.Share)
	}
	return "/rate=" + strconv.FormatFloat(l.PerSecond, 'f', -1, 64)
}

// namePart replaces what would end a benchmark's name, or a part of it.
func namePart(name string) string {
	return strings.NewReplacer("/", "_", " ", "_").Replace(printable(name))
}

// distinctParts gives each name a part of its own. A name that needs no change keeps itself.
func distinctParts(names []string) map[string]string {
	parts, taken := map[string]string{}, map[string]bool{}
	for _, name := range names {
		parts[name], taken[name] = name, true
	}
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part := namePart(name)
		for n := 2; part != name && taken[part]; n++ {
			part = fmt.Sprint(namePart(name), "#", n)
		}
		parts[name], taken[part] = part, true
	}
	return parts
}
