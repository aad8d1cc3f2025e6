package options_test

import (
	"flag"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func parse(t *testing.T, args ...string) options.Options {
	t.Helper()
	o, err := options.Parse(args, workload.Families(), workload.Sections{}, io.Discard)
	require.NoError(t, err, args)
	return o
}

func TestDefaults(t *testing.T) {
	require.Equal(t, study.Workload{
		Goroutines: []int{2, 8, 32}, Procs: runtime.GOMAXPROCS(0), Inside: 20, Outside: 100, Reads: 0.9,
		Permits: 1, Keys: 64, Holder: "busy", Duration: 50 * time.Millisecond, Repeats: 6, Budget: 10 * time.Second,
	}, parse(t, "-family", "lock").Workload)
	require.Equal(t, 15*time.Millisecond, parse(t).Workload.Duration)
	require.Equal(t, 50*time.Millisecond, parse(t, "-targets").Workload.Duration)
	require.Equal(t, []int{32}, parse(t, "-rate", "5k").Workload.Goroutines)
	require.Equal(t, 11, parse(t, "-targets").Workload.Repeats)
}

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for _, list := range [][]string{{"1,8,256"}, {"1, 8, 256"}, {"1,", "8,", "256"}, {" 256 8 1 8"}, {"1", ",8,256,"}} {
		o := parse(t, append(append([]string{"-goroutines"}, list...), "-permits", "2")...)
		assert.Equal(t, []int{1, 8, 256}, o.Workload.Goroutines)
	}
	for text, want := range map[string]time.Duration{
		"0": 0, "200ns": 200, "1us": 1000, "1µs": 1000, "1μs": 1000, "1.5 ms": 1_500_000, "1.5 MS": 1_500_000,
	} {
		assert.Equal(t, want, parse(t, "-inside", text).Workload.Inside)
		assert.Equal(t, want, parse(t, strings.Fields("--inside="+text)...).Workload.Inside)
	}
	for text, want := range map[string]float64{"90%": 0.9, "90 %": 0.9, "0.9": 0.9, ".9": 0.9, "0": 0, "1.0": 1, "100%": 1, "1%": 0.01} {
		assert.Equal(t, want, parse(t, "-reads", text).Workload.Reads)
	}
	assert.EqualValues(t, "sleep", parse(t, "-holder", "SLEEP").Workload.Holder)
}

func TestLocksComeWithTheirBaseline(t *testing.T) {
	var got []string
	for _, f := range parse(t, "-family", "Locks, RWLOCK, barrier", "-locks", "tas, MUTEX.mutex, phasefair").Families {
		for _, m := range f.Members {
			got = append(got, m.Name)
		}
	}
	require.Equal(t, []string{"sync.Mutex", "mutex.Mutex", "spinlock.TAS", "sync.RWMutex", "mutex.Mutex", "rwlock.PhaseFair"}, got)
}

func TestRates(t *testing.T) {
	for line, want := range map[string][]study.Rate{
		"5000":           {{PerSecond: 5000}},
		"2.5K/s,1M,2500": {{PerSecond: 2500}, {PerSecond: 1e6}},
		"5 k":            {{PerSecond: 5000}},
		"10 %, 150%":     {{Share: 0.1}, {Share: 1.5}},
		"50/s,5k,50%":    {{PerSecond: 50}, {PerSecond: 5000}, {Share: 0.5}},
	} {
		assert.Equal(t, want, parse(t, "-rate", line).Workload.Rates)
		assert.Equal(t, want, parse(t, strings.Fields("-rate "+line)...).Workload.Rates)
	}
}

func TestThousands(t *testing.T) {
	require.Equal(t, []int{500, 1000, 1250, 10_000}, parse(t, "-goroutines", "1k,1.25K,0.5k,10k").Workload.Goroutines)
}

func TestWhatIsChosen(t *testing.T) {
	for line, want := range map[string]string{
		"-family mutex -locks mutex":           "sync.Mutex mutex.Mutex",
		"-family mailbox":                      "channel channel+select mailbox.Box",
		"-locks rwmutex -family rwlock":        "sync.RWMutex rwlock.RWMutex",
		"-locks mutex -family rwlock":          "sync.RWMutex sync.Mutex mutex.Mutex",
		"-locks mutex.Mutex":                   "sync.Mutex mutex.Mutex",
		"-locks tas,mesa -rate 5k":             "sync.Mutex spinlock.TAS",
		"-locks bakery":                        "sync.Mutex classic.Bakery",
		"-locks tas -classic -family spinlock": "sync.Mutex spinlock.TAS classic.Dekker classic.Peterson classic.Filter classic.Dijkstra classic.Knuth classic.Bakery",
		"-family lock -locks keyed":            "sync.Mutex mutex.Keyed",
	} {
		assert.Equal(t, want, strings.Join(members(parse(t, strings.Fields(line)...)), " "), line)
	}
	assert.NotContains(t, members(parse(t)), "classic.Bakery")
	assert.Contains(t, members(parse(t, "-classic")), "classic.Bakery")
	for _, lock := range []string{"mutex.Cond", "Mesa", "Box", "Cyclic", "Cyclic+ctx"} {
		assert.NotEmpty(t, parse(t, "-targets", "-locks", lock).Locks)
	}
}

func members(o options.Options) (names []string) {
	for _, f := range o.Families {
		for _, m := range f.Members {
			names = append(names, m.Name)
		}
	}
	return names
}

func FuzzParse(f *testing.F) {
	for _, line := range []string{
		"-goroutines|1k,|8|-inside|1.5|ms", "-reads=99.99%|-family|mutex, RWLOCKS", "-locks|dekker|-goroutines|2|-classic",
		"-survey|-seed|7|-only|harsh|-draws|3", "-targets|-locks|mutex", "-from|a|-html|-|-v", "-relay|-holder|sleep|-lines|8", "-\n|--|,", "-rate|30|%,|2.5k/s|-budget|0",
	} {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		o, err := options.Parse(strings.Split(line, "|"), workload.Families(), workload.Sections{}, io.Discard)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		w := o.Workload
		require.NotEmpty(t, o.Families)
		require.IsIncreasing(t, append(append([]int{0}, w.Goroutines...), 10_001))
		require.True(t, w.Reads >= 0 && w.Reads <= 1 && w.Inside >= 0 && w.Outside >= 0 && w.Lines <= workload.MaxLines, w)
		require.Positive(t, min(len(w.Goroutines), w.Procs, w.Permits, w.Keys, w.Repeats, int(w.Duration/time.Millisecond)))
		require.True(t, o.Targets || o.Survey != nil || o.Runs() > 0)
	})
}

func TestErrorsAreOneLineAndNameTheFlag(t *testing.T) {
	for line, want := range map[string]string{
		"-goroutines 1,000":            "write a thousand as 1000",
		"-goroutines 10001":            "1 to 10000",
		"-goroutines 0":                "1 to 10000",
		"-goroutines ,":                "want 1 to 32 counts",
		"-goroutines 1 8":              "left over",
		"-goroutines 100 -inside 1s":   "over 1m0s",
		"-inside 200":                  "with a unit",
		"-html -json":                  "looks like a flag",
		"-locks dekker -goroutines 8":  "classic.Dekker cannot run with so many",
		"-inside 1,5ms":                "decimal point",
		"-inside 1m":                   "0s to 1s",
		"-outside -1ns":                "0s to 1s",
		"-reads 90":                    "90% or 0.9",
		"-reads 1":                     "1% or 100%",
		"-reads NaN":                   "90% or 0.9",
		"-reads 101%":                  "at most 100%",
		"-goroutines 11k":              "1 to 10000",
		"-goroutines 1.2345k":          "whole number",
		"-goroutines 5k -threads":      "at most 4000",
		"-family buffer -goroutines 1": "cannot run",
		"-family barrier -relay":       "cannot run with -relay",
		"-lines 9":                     "0 to 8",
		"-seed 3":                      "needs -survey",
		"-vary -targets":               "cannot be combined",
		"-survey -holder call":         "only with -only ordinary",
		"-survey -targets":             "cannot be combined",
		"-inside 1us -survey":          "cannot be combined",
		"-survey -family counter":      "no target",
		"-only nope -survey":           "none of harsh, ordinary",
		"-locks nope":                  "spinlock.MCS",
		"-locks tas -family barrier":   "spinlock.TAS is in the lock family",
		"-locks phasefiar":             "did you mean rwlock.PhaseFair?",
		"-locks sync.RWMutx":           "did you mean sync.RWMutex?",
		"-locks tas,wighted":           "did you mean semaphore.Weighted?",
		"-locks xsync":                 "did you mean xsync.RBMutex?",
		"-locks shardd -family lock":   "did you mean rwlock.Sharded? It is in the rwlock family",
		"-family semafore":             "did you mean semaphore?",
		"-rate 0.3":                    "a share takes a % sign",
		"-rate 0%":                     "0.01% to 1000%",
		"-rate 10,30,50%":              "write 10% or 10/s",
		"-rate 5,000":                  "write a thousand as 1000",
		"-rate 101M":                   "1 to 100M",
		"-rate NaN":                    "such as 5000",
		"-rate 5/min":                  "such as 5000",
		"-rate ,":                      "1 to 16 rates",
		"-rate 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17": "1 to 16 rates",
		"-rate 5k -family lock,barrier":                   "cannot run the barrier family",
		"-rate 5k -locks mesa":                            "cannot run the cond family",
		"-rate 5k -survey":                                "cannot be combined",
		"-budget 2h":                                      "0s to 1h",
		"-family nope":                                    "none of lock, rwlock",
		"-holder nap":                                     "busy, yield, sometimes, sleep, call, write",
		"-procs 0":                                        "1 to 1024",
		"-permits 1e3":                                    "whole number",
		"-repeats 2 -repeats 3":                           "given twice",
		"-duration 2h":                                    "1ms to 1m0s",
		"-background 65":                                  "0 to 64",
		"-inside 1us -targets":                            "cannot be combined",
		"-permits 2 -from old.json":                       "cannot be combined",
		"-json":                                           "needs an argument",
		"-nope":                                           "not defined",
	} {
		args := strings.Fields(line)
		_, err := options.Parse(args, workload.Families(), workload.Sections{}, io.Discard)
		if assert.ErrorContains(t, err, want, line) {
			assert.Contains(t, err.Error(), args[0])
			assert.NotContains(t, err.Error(), "\n")
		}
	}
}

func TestSpaceInsideANumberIsRefused(t *testing.T) {
	_, err := options.Parse([]string{"-inside", "1 5ms"}, workload.Families(), workload.Sections{}, io.Discard)
	require.ErrorContains(t, err, "-inside")
}

func TestHelp(t *testing.T) {
	var help strings.Builder
	_, err := options.Parse([]string{"-h"}, workload.Families(), workload.Sections{}, &help)
	require.ErrorIs(t, err, flag.ErrHelp)
	require.Contains(t, help.String(), "-goroutines counts")
}
