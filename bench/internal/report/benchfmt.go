package report

import (
	"fmt"
	"io"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// Benchfmt writes each run as a line of Go's benchmark format. benchstat -col /lock
// then compares the locks, in a table for each family.
func Benchfmt(out io.Writer, r *study.Results) error {
	w, part := benchfmt.NewWriter(out), strings.NewReplacer("/", "_", " ", "_")
	write := func(t study.Table, g study.Group, row study.Row) error {
		result := benchfmt.Result{Name: benchfmt.Name(printable(fmt.Sprintf("Locks/family=%s/goroutines=%d/lock=%s-%d",
			part.Replace(t.Family), g.Goroutines, part.Replace(row.Lock), r.Workload.Procs)))}
		for _, c := range [][2]string{{"goos", r.Machine.OS}, {"goarch", r.Machine.Arch}, {"cpu", r.Machine.CPU}, {"family", t.Family}} {
			result.Config = append(result.Config, benchfmt.Config{Key: c[0], Value: []byte(printable(c[1])), File: true})
		}
		for _, run := range row.Runs {
			ops := float64(run.Ops)
			result.Iters, result.Values = int(run.Ops), []benchfmt.Value{
				{Value: float64(run.Elapsed) / ops, Unit: "ns/op"},
				{Value: float64(run.CPU) / ops, Unit: "cpu-ns/op"},
				{Value: float64(run.Allocations) / ops, Unit: "allocs/op"},
			}
			if err := w.Write(&result); err != nil {
				return err
			}
		}
		return nil
	}
	// benchstat orders columns as the whole file first names them, and compares with the
	// first. Families share names, so every baseline is written before any other lock.
	for _, baselines := range []bool{true, false} {
		for _, t := range r.Tables {
			for _, g := range t.Groups {
				for i, row := range g.Rows {
					if (i == 0) != baselines {
						continue
					}
					if err := write(t, g, row); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}
