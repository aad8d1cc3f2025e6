package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"

	"golang.org/x/perf/benchfmt"

	"github.com/cerrojo-go/cerrojo/bench/internal/study"
)

// printable keeps text from a file or a flag from steering a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return '?'
	}, text)
}

// A table is lines of cells, which are lined up when it is written.
type table struct{ strings.Builder }

func (t *table) line(cells ...string) {
	for i, cell := range cells {
		t.WriteString(strings.Repeat("\t", min(i, 1)) + printable(cell))
	}
	t.WriteString("\n")
}

// Text writes a table for each family, and then the recommendation.
func Text(out io.Writer, r *study.Results) error {
	var text table
	line := text.line
	for _, fact := range facts(r) {
		line(fact[0], fact[1])
	}
	if line(); r.Survey != nil {
		text.survey(r.Survey)
	} else {
		line(legend)
	}
	for _, t := range r.Tables {
		line()
		line(t.Title + ": an operation is " + t.Operation)
		line(headings...)
		for _, g := range t.Groups {
			for _, row := range g.Rows {
				line(cells(g, row)...)
			}
		}
		for _, note := range leftOut(t) {
			line(note)
		}
	}
	for i, a := range advise(r) {
		if line(); i == 0 {
			line("Recommendation")
			line()
		}
		line(a.Subject)
		for _, l := range a.Lines {
			line("  " + l)
		}
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(w, text.String()); err != nil {
		return err
	}
	return w.Flush()
}

// Benchfmt writes each run as a line of Go's benchmark format. benchstat -col /lock
// then compares the locks.
func Benchfmt(out io.Writer, r *study.Results) error {
	var result benchfmt.Result
	for _, c := range [][2]string{{"goos", r.Machine.OS}, {"goarch", r.Machine.Arch}, {"cpu", r.Machine.CPU}} {
		result.Config = append(result.Config, benchfmt.Config{Key: c[0], Value: []byte(printable(c[1])), File: true})
	}
	w, part := benchfmt.NewWriter(out), strings.NewReplacer("/", "_", " ", "_")
	for _, t := range r.Tables {
		for _, g := range t.Groups {
			for _, row := range g.Rows {
				result.Name = benchfmt.Name(printable(fmt.Sprintf("Locks/family=%s/goroutines=%d/lock=%s-%d",
					part.Replace(t.Family), g.Goroutines, part.Replace(row.Lock), r.Workload.Procs)))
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
			}
		}
	}
	return nil
}
