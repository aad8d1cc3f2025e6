//go:build linux

package main

import (
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// BenchmarkSchedules gives each core a test of three goroutines for five seconds.
func BenchmarkSchedules(b *testing.B) {
	const seconds = 5
	dir := module(b, map[string]string{"a_test.go": `package a
import ("sync"; "testing")
func TestThree(t *testing.T) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	c := make(chan int, 3)
	for i := range 3 {
		wg.Go(func() { mu.Lock(); c <- i; mu.Unlock() })
	}
	wg.Wait()
	if <-c+<-c+<-c != 3 { t.Fail() }
}`})
	var schedules uint64
	for b.Loop() {
		schedules += call{dir: dir}.interleave(b, "-json", "-time="+(seconds*time.Second).String()).verdicts(b)["TestThree"].Schedules
	}
	b.ReportMetric(float64(schedules)/float64(b.N*seconds*runtime.GOMAXPROCS(0)), "schedules/s/core")
}

// BenchmarkStart compares a second run of one schedule with a second go test, in turns.
func BenchmarkStart(b *testing.B) {
	c := call{dir: cacheModule(b)}
	var ours, plain time.Duration
	both := func() {
		began := time.Now()
		require.Zero(b, c.interleave(b, "-schedules=1").status)
		middle := time.Now()
		require.Zero(b, c.program(b, "go", "test", "-count=1").status)
		ours, plain = ours+middle.Sub(began), plain+time.Since(middle)
	}
	both()
	ours, plain = 0, 0
	for b.Loop() {
		both()
	}
	b.ReportMetric(ours.Seconds()/float64(b.N), "s/interleave")
	b.ReportMetric(plain.Seconds()/float64(b.N), "s/go-test")
}

// BenchmarkGoKer gives a second to each of the toolchain's kernels, which reproduce real bugs that leave goroutines blocked.
func BenchmarkGoKer(b *testing.B) {
	root := strings.TrimSpace(call{}.program(b, "go", "env", "GOROOT").stdout)
	names, err := filepath.Glob(filepath.Join(root, "src/runtime/testdata/testgoroutineleakprofile/goker/*.go"))
	require.NoError(b, err)
	require.NotEmpty(b, names, "a downloaded toolchain comes without the kernels")
	// A kernel's last act is to write Go's leak profile, which gives way to -leaks.
	files := map[string]string{"pprof/pprof.go": "package pprof\ntype P int\nfunc Lookup(string) P { return 0 }\nfunc (P) WriteTo(any, int) {}\n"}
	tests := "package main\nimport \"testing\"\n"
	for _, name := range names {
		text := read(b, name)
		files[filepath.Base(name)] = strings.Replace(text, `"runtime/pprof"`, `"example.com/user/pprof"`, 1)
		if kernel := regexp.MustCompile(`\bregister\("(\w+)"`).FindStringSubmatch(text); kernel != nil {
			tests += "func Test" + kernel[1] + `(*testing.T) { cmds["` + kernel[1] + "\"]() }\n"
		}
	}
	files["kernels_test.go"] = tests
	c := call{dir: module(b, files)}
	blocked := regexp.MustCompile(`(?s)(Left behind|Where the goroutines are):.*<- (chan|select|sync)`)
	for b.Loop() {
		a, found := c.interleave(b, "-json", "-leaks", "-time=1s", "."), 0
		for name, v := range a.verdicts(b) {
			if v.Result == fail && blocked.MatchString(a.report(name)) {
				found++
			} else {
				b.Log("missed:", name, v.Result, v.Reason)
			}
		}
		b.ReportMetric(float64(found), "found")
		b.ReportMetric(float64(len(a.verdicts(b))), "kernels")
	}
}
