package compare

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/perf/benchfmt"
	"golang.org/x/text/encoding/unicode"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	stored       = "testdata/version1.json"
	storedTables = "testdata/tables-6c80f8b.json"
	storedRates  = "testdata/version2.json"
	storedSurvey = "testdata/survey-6c80f8b.json"
)

func bench(t *testing.T, wantStatus int, args ...string) (stdout, stderr string) {
	t.Helper()
	return benchWith(t, Config{}, wantStatus, args...)
}

func benchWith(t *testing.T, c Config, wantStatus int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	require.Equal(t, wantStatus, c.run(t.Context(), args, &out, &errs), errs.String())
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
	require.Regexp(t, `(?m)^family +use +why\nlock `, table)

	again, _ := bench(t, 0, "-from", "r.json")
	require.Equal(t, table, again)

	html := read(t, page)
	require.Contains(t, html, "&lt;img src=x onerror=alert(1)&gt;.html")
	require.NotContains(t, html, "<img")
	require.Equal(t, 1, strings.Count(html, "<svg "))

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

func TestStoredTablesOpenWholeAndKeepTheirFigures(t *testing.T) {
	for _, path := range []string{stored, storedTables, storedRates} {
		got, _ := bench(t, 0, "-from", path, "-json", "-")
		require.JSONEq(t, read(t, path), got)
	}
	got, _ := bench(t, 0, "-from", storedTables, "-v")
	require.Regexp(t, `\n8 +spinlock.TAS +4 +9.82M .* 60ns +4.16µs +598µs +1.84ms +4.98ms +151ns +21.9µs +0.64 `, got)
	require.Contains(t, got, "waits, releases and fairness are not judged")
}

// Earlier releases read version 1 and skip the fields that they do not know. They would take
// the runs under a load for saturated ones, and so must be given a version that they refuse.
func TestOnlyRatesNeedANewVersion(t *testing.T) {
	for flags, want := range map[string]string{"": `"version": 1,`, "-rate 30%": `"version": 2,`} {
		saved, _ := bench(t, 0, strings.Fields("-locks TAS -goroutines 2 -duration 1ms -repeats 1 -json - "+flags)...)
		require.Contains(t, saved, want)
	}
}

func TestEveryOutputOfARunAtRates(t *testing.T) {
	t.Chdir(t.TempDir())
	table, _ := bench(t, 0, strings.Fields("-locks TAS -rate 200k,30% -duration 1ms -repeats 2 -json r.json -benchfmt r.txt -svg r.svg -html r.html")...)
	require.Regexp(t, `p50 +p99 +p99.9 +CPU/request`, table)
	require.Regexp(t, `200k/s \(.*%\) +no lock `, table)
	again, _ := bench(t, 0, "-from", "r.json")
	require.Equal(t, table, again)
	require.Regexp(t, `rate=30%/lock=spinlock.TAS-\d+ .* p99-ns`, read(t, "r.txt"))
	for _, picture := range []string{"r.svg", "r.html"} {
		require.Equal(t, 3*4, strings.Count(read(t, picture), "<polyline"), "three lines in each of four plots")
		require.NotContains(t, read(t, picture), "NaN")
	}
}

// A stored survey keeps the figures and verdicts that its release printed, which survey-6c80f8b.txt has.
func TestEarlierSurveysStillOpen(t *testing.T) {
	for _, path := range []string{"testdata/survey.json", storedSurvey} {
		got, _ := bench(t, 0, "-from", path, "-json", "-")
		require.JSONEq(t, read(t, path), got)
	}
	got, _ := bench(t, 0, "-from", storedSurvey)
	require.Contains(t, got, "the earlier release")
	got = regexp.MustCompile(`(?m)^(\S+ +\S+ +\S+ +\d+ +\S+) +(-|[\d.]+-[\d.]+) `).ReplaceAllString(got, "$1 ") // the interval is new
	squeezed := func(text string) string { return strings.Join(strings.Fields(text), " ") + " " }
	for line := range strings.Lines(read(t, "testdata/survey-6c80f8b.txt")) {
		require.Contains(t, squeezed(got), squeezed(line))
	}
}

func TestBadFilesAreRefusedBeforeTheRun(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("next.json", []byte(`{"version": 3}`), 0o600))
	require.NoError(t, os.WriteFile("hollow.json", []byte(`{"version": 1, "tables": [{"groups": [{}]}]}`), 0o600))
	require.NoError(t, os.WriteFile("none.json", []byte(`{"version": 1, "tables": []}`), 0o600))
	for line, want := range map[string]string{
		"-from none.json -html new.html": "no runs",
		"-from next.json":                "has version 3",
		"-from hollow.json":              "no rows",
		"-from missing.json":             `-from "missing.json"`,
		"-json next.json -html no/dir":   `-html "no/dir"`,
		"-json . -html new.html":         `-json "."`,
		"-json a -html ./a":              "-json writes there too",
		"-json - -benchfmt -":            "-benchfmt writes there too",
		"-targets -locks sync.Mutex":     "has no target",
	} {
		stdout, stderr := bench(t, misused, strings.Fields(line)...)
		require.Empty(t, stdout)
		require.Contains(t, stderr, want)
		require.Equal(t, 1, strings.Count(stderr, "\n"))
	}
	files, err := filepath.Glob("*")
	require.NoError(t, err)
	require.Equal(t, []string{"hollow.json", "next.json", "none.json"}, files)
	require.JSONEq(t, `{"version": 3}`, read(t, "next.json"))
}

func TestInterruptKeepsWhatWasMeasured(t *testing.T) {
	o, err := options.Parse([]string{"-duration", "1ms"}, workload.Families(), workload.Sections{}, nil)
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
	require.Equal(t, interrupted, Config{}.run(ctx, nil, &out, &out))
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
	status := Config{}.run(t.Context(), []string{"-targets", "-locks", "TAS", "-duration", "1ms", "-repeats", "1"}, &out, &errs)
	require.Contains(t, out.String(), "spinlock.TAS")
	require.Equal(t, strings.Count(out.String(), "missed")+strings.Count(errs.String(), "was busy"), status)
}

func TestSurveyIsStoredAndItsWorstWorkloadRuns(t *testing.T) {
	t.Chdir(t.TempDir())
	var out, errs strings.Builder
	status := Config{}.run(t.Context(), strings.Fields("-survey -locks weighted -only ordinary,relay -draws 2 -duration 1ms -repeats 1 -v -json s.json"), &out, &errs)
	r, err := load("s.json")
	require.NoError(t, err)
	require.Equal(t, r.Survey.Missed() > 0 || machine.Busy(r.CPUShare()), status == failed, errs.String())
	require.Len(t, r.Survey.Series, 2)
	again, _ := bench(t, 0, "-from", "s.json")
	require.Equal(t, out.String(), again)

	for _, s := range r.Survey.Series {
		flags := report.Reproduce(s, s.Worst())
		require.Contains(t, again, flags)
		require.Contains(t, errs.String(), flags)
		bench(t, 0, append(strings.Fields(flags), "-repeats", "1")...)
	}
}

func FuzzResults(f *testing.F) {
	for _, name := range []string{stored, storedTables, storedRates, "testdata/survey.json", storedSurvey} {
		text, err := os.ReadFile(name)
		require.NoError(f, err)
		f.Add(text)
	}
	f.Add([]byte(`{"version":1,"tables":[{"title":"<script>\u001b","groups":[{"goroutines":1,"rows":[{"lock":"</text><script>","runs":[{"ops":1,"elapsed_ns":1}],"wait":{}}]}]}]}`))
	f.Add([]byte(`{"version":1,"survey":{"series":[{"ours":"<script>","condition":"ordinary","draws":[{"workload":{"goroutines":[0]},"first":{"ours_ns":1,"peer_ns":2}}]}]}}`))
	f.Add([]byte(`{"version":1,"survey":{"series":[{"draws":[{}]}]}}`))
	f.Add([]byte(`{"version":1,"survey":{"series":[{"condition":"backlog","part":"<script>","growth_target":15,"draws":[{"workload":{"goroutines":[9]},"not_fresh":"<script>\u001b",` +
		`"first":{"ours_ns":99,"peer_ns":2,"ours_tenth_ns":1,"peer_tenth_ns":1},"reruns":[{"ours_ns":99,"peer_ns":2,"ours_tenth_ns":1,"peer_tenth_ns":1,"control_ns":1}]}]}]}}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		r, err := study.Read(bytes.NewReader(text))
		if err != nil {
			return
		}
		written := func(write func(io.Writer, *study.Results) error) string {
			var out strings.Builder
			require.NoError(t, write(&out, r))
			require.NotContains(t, out.String(), "\x1b")
			return out.String()
		}
		written(report.Text)
		written(report.FullText)
		written(report.Benchfmt)
		require.NotContains(t, written(report.HTML), "<script")
		require.NoError(t, xml.Unmarshal([]byte(written(report.SVG)), new(struct{})))
		_, err = study.Read(strings.NewReader(written(writers["json"])))
		require.NoError(t, err)
	})
}
