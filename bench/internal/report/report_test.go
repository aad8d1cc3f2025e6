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
	r := study.Row{Lock: name, Role: role, Wait: &study.Latency{Calls: 10_000, P999: 100, Max: longest, Tail: longest / 2}}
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

func TestRecommendation(t *testing.T) {
	const ours, peer = workload.Ours, workload.Peer
	for want, rows := range map[string][]study.Row{
		"quick 2x faster than theirs. greedy was faster, but starved a goroutine for 96ms.": {
			row("theirs", peer, 1e6, ms), row("quick", ours, 2e6, ms), row("greedy", ours, 3e6, 96*ms), row("textbook", workload.Study, 9e6, ms)},
		"theirs* Nothing is clearly faster.":                                {row("theirs", peer, 1e6, ms), row("level", ours, 1.02e6, ms)},
		"steady 1.02x slower than theirs; its tail was 500µs against 10ms.": {row("theirs", peer, 1e6, 20*ms), row("steady", ours, 0.98e6, ms)},
		"theirs* Nothing is clearly faster. steady has a shorter tail (500µs against 10ms), and is 2x slower.": {
			row("theirs", peer, 1e6, 20*ms), row("steady", ours, 0.5e6, ms)},
		"fair 1.25x slower than theirs; its longest wait was 1ms against 40ms.": {row("theirs", peer, 1e6, 40*ms), row("fair", ours, 0.8e6, ms)},
		"none Every lock starved a goroutine.":                                  {row("theirs", peer, 1e6, 40*ms), row("greedy", ours, 3e6, 96*ms)},
		// Eight goroutines with 10 ms sections wait 80 ms for their turns.
		"slow 1.97x faster than theirs.": {row("theirs", peer, 50, 160*ms), row("slow", ours, 101, 81*ms), row("slower", ours, 40, 200*ms)},
	} {
		text := strings.Join(strings.Fields(written(t, report.Text, table("lock", 0.98, rows...))), " ")
		assert.True(t, strings.HasPrefix(text, "family use why lock "+want), "want %s\nin %s", want, text)
	}
}

func TestABusyMachineGetsNoAdvice(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("quick", workload.Ours, 2e6, ms)}
	tables := []study.Table{table("lock", 0.17, rows...), table("rwlock", 0.99, rows...)}
	text := written(t, report.Text, tables...)
	require.Regexp(t, `(?s)^Warning: .* 17%.*\nlock +none .*\nrwlock +quick `, text)
	require.Regexp(t, `(?s)Warning: .* 17%.*>lock</a></td><td>none`, written(t, report.HTML, tables...))
	require.Contains(t, written(t, report.SVG, tables...), "Warning")
}

func TestARunTooShortToShowStarvationGetsNoAdvice(t *testing.T) {
	rows := []study.Row{row("theirs", workload.Peer, 1e6, ms), row("greedy", workload.Ours, 2e6, 7*ms)}
	var out strings.Builder
	require.NoError(t, report.Text(&out, &study.Results{Tables: []study.Table{table("lock", 1, rows...)}, Workload: study.Workload{Duration: 5 * ms}}))
	require.Regexp(t, `\nlock +none +It takes -duration 10ms`, out.String())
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
