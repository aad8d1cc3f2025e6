package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/perf/benchfmt"
	"golang.org/x/text/encoding/unicode"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const stored = "testdata/version1.json"

func bench(t *testing.T, wantStatus int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	require.Equal(t, wantStatus, run(t.Context(), args, &out, &errs), errs.String())
	return out.String(), errs.String()
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}

func TestEveryOutputOfOneRun(t *testing.T) {
	t.Chdir(t.TempDir())
	const page = "<img src=x onerror=alert(1)>.html"
	table, _ := bench(t, 0, "-locks", "TAS,Dekker", "-goroutines", "1,3", "-duration", "1ms", "-json", "r.json", "-benchfmt", "r.txt", "-html", page)
	require.Contains(t, table, "Left out at 3 goroutines, which they cannot run with these flags: classic.Dekker.")
	require.Contains(t, table, "Recommendation")

	again, _ := bench(t, 0, "-from", "r.json")
	require.Equal(t, table, again)

	html := read(t, page)
	require.Contains(t, html, "&lt;img src=x onerror=alert(1)&gt;.html")
	require.Equal(t, 2, strings.Count(html, "<img "))
	require.Equal(t, 2, strings.Count(html, `<img src="data:image/svg`))

	runs := 0
	for r := benchfmt.NewReader(strings.NewReader(read(t, "r.txt")), "r.txt"); r.Scan(); runs++ {
		require.IsType(t, new(benchfmt.Result), r.Result())
	}
	require.Equal(t, (3+2)*6, runs)
}

// The file is as a user has kept it. It must open whole in every release.
func TestVersion1StillOpens(t *testing.T) {
	want := read(t, stored)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(want)
	require.NoError(t, err)
	for _, text := range []string{want, "\ufeff" + strings.ReplaceAll(want, "\n", "\r\n"), utf16} {
		path := filepath.Join(t.TempDir(), "saved.json")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		got, _ := bench(t, 0, "-from", path, "-json", "-")
		require.JSONEq(t, want, got)
	}
}

func TestBadFilesAreRefusedBeforeTheRun(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("next.json", []byte(`{"version": 2}`), 0o600))
	require.NoError(t, os.WriteFile("hollow.json", []byte(`{"version": 1, "tables": [{"groups": [{}]}]}`), 0o600))
	for line, want := range map[string]string{
		"-from next.json":              "has version 2",
		"-from hollow.json":            "no rows",
		"-from missing.json":           `-from "missing.json"`,
		"-json next.json -html no/dir": `-html "no/dir"`,
		"-json . -html new.html":       `-json "."`,
		"-json a -html ./a":            "-json writes there too",
		"-json - -benchfmt -":          "-benchfmt writes there too",
		"-targets -locks sync.Mutex":   "has no target",
	} {
		stdout, stderr := bench(t, misused, strings.Fields(line)...)
		require.Empty(t, stdout)
		require.Contains(t, stderr, want)
		require.Equal(t, 1, strings.Count(stderr, "\n"))
	}
	files, err := filepath.Glob("*")
	require.NoError(t, err)
	require.Equal(t, []string{"hollow.json", "next.json"}, files)
	require.JSONEq(t, `{"version": 2}`, read(t, "next.json"))
}

func TestInterruptKeepsWhatWasMeasured(t *testing.T) {
	o, err := options.Parse([]string{"-duration", "1ms"}, nil)
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := o.Measure(ctx, func(lock string) {
		if lock == "mutex.Mutex" {
			cancel()
		}
	})
	require.ErrorIs(t, err, context.Canceled)
	require.Len(t, r.Tables[0].Groups[0].Rows, 3)
	for _, write := range writers {
		require.NoError(t, write(new(strings.Builder), r))
	}

	var out strings.Builder
	require.Equal(t, interrupted, run(ctx, nil, &out, &out))
	require.Contains(t, out.String(), "interrupted: this is what had been measured")
}

func TestReportNeverOverwritesItsInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "saved.json")
	require.NoError(t, os.WriteFile(path, []byte(read(t, stored)), 0o600))
	_, complaint := bench(t, misused, "-from", path, "-html", path)
	require.Contains(t, complaint, "would overwrite")
	require.Equal(t, read(t, stored), read(t, path))
}

func TestTargetsExitStatusFollowsTheMisses(t *testing.T) {
	var out, errs strings.Builder
	status := run(t.Context(), []string{"-targets", "-locks", "TAS", "-duration", "1ms", "-repeats", "1"}, &out, &errs)
	require.Contains(t, out.String(), "spinlock.TAS")
	require.Equal(t, strings.Count(out.String(), "missed"), status)
}

func TestRecommendation(t *testing.T) {
	row := func(name string, role workload.Role, ops int64, wait study.Latency) study.Row {
		wait.Calls = 10_000
		r := study.Row{Lock: name, Role: role, Wait: &wait}
		for i := range int64(6) {
			r.Runs = append(r.Runs, study.Run{Ops: ops + i, Elapsed: 1e9, CPU: 1e9, Fairness: 1})
		}
		return r
	}
	var out strings.Builder
	require.NoError(t, report.Text(&out, &study.Results{Tables: []study.Table{{Groups: []study.Group{{Goroutines: 2, Rows: []study.Row{
		row("theirs", workload.Peer, 3000, study.Latency{P999: 900, Max: 1000}),
		row("level", workload.Ours, 2999, study.Latency{P999: 900, Max: 1000}),
		row("steady", workload.Ours, 2000, study.Latency{P999: 100, Max: 1000}),
		row("textbook", workload.Study, 9000, study.Latency{P999: 1, Max: 1}),
	}}}}}}))
	require.Regexp(t, `level .* no clear difference`, out.String())
	require.Contains(t, out.String(), "Fastest: theirs (a peer), at 3k ops/s, but with no clear difference from level. It gives up p99.9 (900ns; steady has 100ns).")
	require.Contains(t, out.String(), "Best tail: steady, with 100ns at p99.9. It gives up throughput (1.5x slower than theirs).")
}
