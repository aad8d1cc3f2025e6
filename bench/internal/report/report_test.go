package report_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/perf/benchfmt"

	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

const ms = time.Millisecond

// row has six runs of about so many operations a second. Its p99.9 is tiny, whatever its longest wait.
func row(name string, role workload.Role, ops int64, longest time.Duration) study.Row {
	r := study.Row{Lock: name, Role: role, Timing: study.Timing{Wait: &study.Latency{Calls: 10_000, P999: 100, Max: longest, Tail: longest / 2}}}
	for i := range int64(6) {
		r.Runs = append(r.Runs, study.Run{Ops: ops + i, Elapsed: 1e9, CPU: 1e9, Fairness: 1})
	}
	return r
}

func table(family string, share float64, rows ...study.Row) study.Table {
	return study.Table{Family: family, Groups: []study.Group{{Goroutines: 8, CPUShare: share, Rows: rows}}}
}

func written(t *testing.T, write func(io.Writer, *study.Results) error, tables ...study.Table) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, write(&out, &study.Results{Tables: tables, Workload: study.Workload{Reads: 0.9999}}))
	return out.String()
}

// The advice itself is tested with the runs that lead to it, in package study.

func TestResultsWithoutAControlOrTrialsBlameAndRiskNothing(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, 96*ms), row("spinlock.TAS", workload.Ours, 2e6, ms)}
	text := strings.Join(strings.Fields(written(t, report.Text, table("lock", 1, rows...))), " ")
	require.Regexp(t, `^family use why lock theirs.*spinlock.TAS is 2x faster .* but these results have no trial of it.* 96ms `, text)
	require.NotContains(t, text, "starve")
}

func TestTheAnswerFitsTheFirstScreen(t *testing.T) {
	var tables []study.Table
	for _, f := range workload.Families() {
		tables = append(tables, table(f.Name, 1, row("theirs", workload.Peer, 1e6, ms), row("spinlock.TAS", workload.Ours, 2e6, ms)))
	}
	screen := strings.Join(strings.SplitN(written(t, report.Text, tables...), "\n", 25)[:24], "\n")
	for _, f := range workload.Families() {
		assert.Regexp(t, "\n"+f.Name+" +theirs", screen)
	}
}

func TestBenchfmtNamesAreDistinctAndReadable(t *testing.T) {
	names := []string{"a b", "a/b", "a\tb", "a\u00a0b", "a\nb", "a_b", "a_b#2", "a\u200bb", "a?b"}
	var rows []study.Row
	for _, name := range names {
		rows = append(rows, row(name, workload.Yours, 1000, ms))
	}
	runs := map[string]int{}
	for r := benchfmt.NewReader(strings.NewReader(written(t, report.Benchfmt, table("lock", 1, rows...))), ""); r.Scan(); {
		require.IsType(t, new(benchfmt.Result), r.Result())
		_, parts := r.Result().(*benchfmt.Result).Name.Parts()
		runs[string(parts[2])]++
	}
	require.Len(t, runs, len(names))
	for name, n := range runs {
		assert.Equal(t, 6, n, name)
	}
}

func TestABusyMachineGetsNoAdvice(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("quick", workload.Ours, 2e6, ms)}
	tables := []study.Table{table("lock", 0.17, rows...), table("rwlock", 0.99, rows...)}
	text := written(t, report.Text, tables...)
	require.Regexp(t, `(?s)^Warning: .* 17%.*\nlock +none .*\nrwlock +quick `, text)
	require.Regexp(t, `(?s)Warning: .* 17%.*>lock</a></td><td>none`, written(t, report.HTML, tables...))
	require.Regexp(t, `(?s)Warning.*No advice\. The machine was busy.*Use quick`, written(t, report.SVG, tables...))
}

func TestARunTooShortToShowStarvationGetsNoAdvice(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("greedy", workload.Ours, 2e6, 7*ms)}
	var out strings.Builder
	require.NoError(t, report.Text(&out, &study.Results{Tables: []study.Table{table("lock", 1, rows...)}, Workload: study.Workload{Duration: 5 * ms}}))
	require.Regexp(t, `\nlock +none +It takes -duration 10ms`, out.String())
}

func TestAnInterruptedRunDoesNotBlameTheRepeats(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("quick", workload.Ours, 2e6, ms)}
	rows[0].Runs, rows[1].Runs = rows[0].Runs[:2], rows[1].Runs[:2]
	for repeats, reason := range map[int]string{2: "It takes -repeats 4", 6: "ended too early"} {
		var out strings.Builder
		require.NoError(t, report.Text(&out, &study.Results{Tables: []study.Table{table("lock", 1, rows...)}, Workload: study.Workload{Repeats: repeats}}))
		require.Contains(t, out.String(), reason)
	}
}

func TestALockCalledNoneIsStillAdvice(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("none", workload.Ours, 2e6, ms)}
	require.Contains(t, written(t, report.SVG, table("lock", 1, rows...)), "Use none.")
}

func TestAnUnclearCostDoesNotHideAClearOneThatIsExcused(t *testing.T) {
	timed := func(r study.Row, waits, releases [6]time.Duration) study.Row {
		for i := range waits {
			r.Timed = append(r.Timed, study.Timing{Wait: &study.Latency{Max: waits[i] * ms}, Release: &study.Latency{Max: releases[i] * ms}})
		}
		return r
	}
	brief, sliced := [6]time.Duration{1, 1, 1, 1, 1, 1}, [6]time.Duration{60, 60, 60, 60, 60, 60}
	quick := timed(row("quick", workload.Ours, 2e6, ms), [6]time.Duration{1, 1, 1, 60, 60, 60}, [6]time.Duration{9, 9, 10, 12, 14, 14})
	all := table("lock", 1, timed(row("theirs", workload.Peer, 1e6, ms), brief, brief), quick)
	all.Groups[0].Control = new(timed(row(workload.ControlName, workload.NoLock, 4e6, ms), sliced, brief))
	require.Contains(t, written(t, report.Text, all), "quick has a longest release of")
}

func TestSharesKeepTheirDigits(t *testing.T) {
	require.Contains(t, written(t, report.Text), "99.99% reads")
}

func TestBenchfmtKeepsFamiliesApartAndBaselinesFirst(t *testing.T) {
	var tables []study.Table
	for _, f := range workload.Families() {
		var rows []study.Row
		for _, m := range f.Members {
			rows = append(rows, row(m.Name, m.Role, 1000, ms))
		}
		tables = append(tables, table(f.Name, 0, rows...))
	}
	// benchstat's baseline is the column that the file names first.
	order, first := map[string]int{}, map[string]string{}
	for r := benchfmt.NewReader(strings.NewReader(written(t, report.Benchfmt, tables...)), ""); r.Scan(); {
		result := r.Result().(*benchfmt.Result)
		_, parts := result.Name.Parts()
		family, lock := result.GetConfig("family"), strings.TrimPrefix(string(parts[2]), "/lock=")
		if order[lock] == 0 {
			order[lock] = len(order) + 1
		}
		if first[family] == "" || order[lock] < order[first[family]] {
			first[family] = lock
		}
	}
	for _, f := range workload.Families() {
		assert.Equal(t, strings.ReplaceAll(f.Members[0].Name, "/", "_"), first[f.Name], f.Name)
	}
}
