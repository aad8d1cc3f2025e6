//go:build linux

package main

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// withRace runs f without and with -race, which needs cgo.
func withRace(t *testing.T, f func(t *testing.T, flag string)) {
	t.Run("plain", func(t *testing.T) { f(t, "-race=false") })
	if strings.TrimSpace(call{}.program(t, "go", "env", "CGO_ENABLED").stdout) == "1" {
		t.Run("race", func(t *testing.T) { f(t, "-race") })
	}
}

func TestCorrectTestsPass(t *testing.T) {
	withRace(t, func(t *testing.T, race string) {
		a := call{}.interleave(t, "-json", race, "-schedules=100", "-time=200ms", "./testdata/correct")
		assert.Zero(t, a.status, a)
		all := a.verdicts(t)
		require.Greater(t, len(all), 40)
		for name, v := range all {
			assert.Equal(t, ok, v.Result, "%s: %s\n%s", name, v.Reason, a.report(name))
		}
		for name, reason := range map[string]string{
			"TestHTTP": "outside the seed: sockets", "TestChildProcess": "child processes", "TestSignal": "signals", "TestSkips": "skipped",
		} {
			assert.Contains(t, all[name].Reason, reason, name)
		}
		assert.Empty(t, all["TestThreeGoroutines"].Reason)
	})
}

func TestATestThatCannotRunTwiceGetsAProcessEachTime(t *testing.T) {
	v := call{}.interleave(t, "-json", "-schedules=20", "-run=CannotRunTwice", "./testdata/correct").verdicts(t)["TestCannotRunTwice"]
	assert.Equal(t, ok, v.Result)
	assert.EqualValues(t, 20, v.Schedules)
	assert.Contains(t, v.Reason, "-count 2")
}

// found checks the verdict on a test of testdata/wrong, and that its report has the marked line.
func found(t *testing.T, a answer, test, reason string) {
	t.Helper()
	v := a.verdicts(t)[test]
	assert.Equal(t, fail, v.Result, test)
	assert.Contains(t, v.Reason, reason, test)
	assert.NotEmpty(t, v.Replay, test)
	assert.NotContains(t, v.Reason, "vary", test)
	before, _, marked := strings.Cut(read(t, "testdata/wrong/wrong_test.go"), "// "+test+"\n")
	require.True(t, marked, test)
	assert.Contains(t, a.report(test), "wrong_test.go:"+strconv.Itoa(strings.Count(before, "\n")+1)+" ", test)
}

func TestBugsAreFoundAndExplained(t *testing.T) {
	a := call{}.interleave(t, "-json", "-schedules=2000", "./testdata/wrong")
	require.Equal(t, statusFailed, a.status, a)
	for test, reason := range map[string]string{
		"TestLostUpdate": "the test failed", "TestLockOrder": "deadlock", "TestLostWakeUpBesideATicker": "it hangs",
		"TestClosesTwice": "panic: close of closed channel", "TestSelectOrder": "no preemption", "TestMapOrder": "no preemption",
		"TestRandomID": "no preemption", "TestParallelSubtests": "the test failed", "TestInABubble": "the test failed",
		"TestHandler": "sockets", "TestNeedsAnEarlierRun": "1 earlier run", "TestAlways": "fails on every schedule", "TestExits": "exit status 3",
		"TestLateInASecond": "time of day", "TestOneCaseOfATable": "deadlock", "TestLostBroadcastBesideAFastTicker": "it hangs",
	} {
		found(t, a, test, reason)
	}
	for _, test := range []string{"TestLostUpdate", "TestLockOrder", "TestLostWakeUpBesideATicker", "TestClosesTwice"} {
		assert.Contains(t, a.report(test), "with 1 preemption:", test)
		assert.NotContains(t, a.verdicts(t)[test].Reason, "every schedule", test)
	}
	assert.Contains(t, a.report("TestLockOrder"), "logged before the deadlock")
	assert.Regexp(t, `(?s)Where the goroutines are:(.*second.Lock\(\).*<- sync.Mutex.Lock){2}`, a.report("TestLockOrder"))
	assert.NotContains(t, a.String(), "\x1b")
	assert.NotContains(t, a.report("TestLostBroadcastBesideAFastTicker"), "all are blocked")
	assert.NotContains(t, a.verdicts(t)["TestLostBroadcastBesideAFastTicker"].Reason, "earlier run")
	for _, text := range []string{"begin: TestOneCaseOfATable/full\n", ", queue.put, started", ", TestOneCaseOfATable.func1.1, started"} {
		assert.Contains(t, a.report("TestOneCaseOfATable"), text)
	}

	for _, test := range []string{"TestLeaks", "TestCountsOnSleep", "TestRaces"} {
		assert.Equal(t, verdict{Package: "github.com/cerrojo-go/cerrojo/interleave/testdata/wrong", Test: test, Result: ok, Schedules: 2000}, a.verdicts(t)[test])
	}
}

func TestAHangInTheFirstScheduleIsAFailure(t *testing.T) {
	full(t)
	const test = "TestLostWakeUpBesideATicker"
	for seed := range 50 {
		a := call{}.interleave(t, "-json", "-schedules=1", "-seed="+strconv.Itoa(seed), "-run="+test, "./testdata/wrong")
		if a.verdicts(t)[test].Result != ok {
			found(t, a, test, "it hangs")
			return
		}
	}
	t.Error("no seed hangs")
}

func TestFlagsFindMore(t *testing.T) {
	found(t, call{}.interleave(t, "-json", "-schedules=100", "-leaks", "-run=Leaks", "./testdata/wrong"), "TestLeaks", "leak")
	found(t, call{}.interleave(t, "-json", "-schedules=20000", "-stall=5ms", "-run=OnSleep", "./testdata/wrong"), "TestCountsOnSleep", "failed")
	withRace(t, func(t *testing.T, race string) {
		if a := (call{}).interleave(t, "-json", "-schedules=100", race, "-run=Races", "./testdata/wrong"); race == "-race" {
			found(t, a, "TestRaces", "data race")
		} else {
			assert.Zero(t, a.status, a)
		}
	})
}

func TestTheNumberOfCoresChangesNothing(t *testing.T) {
	full(t)
	search := func(cores string) string {
		return call{env: []string{"GOMAXPROCS=" + cores}}.interleave(t, "-json", "-schedules=2000", "-run=Update|Order|Earlier", "./testdata/wrong").stdout
	}
	one := search("1")
	assert.Contains(t, one, `"fail"`)
	assert.Equal(t, one, search("5"))
}

func TestUnrulyTestsGetAVerdict(t *testing.T) {
	full(t)
	type expected struct {
		result result
		reason string
	}
	// Each group is one run, so the last of each shows that the others did not end it.
	var runs sync.WaitGroup
	for _, group := range []map[string]expected{
		{"TestSpinsForever": {inconclusive, "spins on plain memory"}},
		{"TestBlocksInASystemCall": {inconclusive, "blocks in a system call"}},
		{
			"TestSpinsForAWhile": {ok, "spin on plain memory"}, "TestExitsWithZero": {fail, "os.Exit(0)"},
			"TestExitsByHand": {fail, "exit status 0"}, "TestKillsItself": {fail, "signal: killed"},
			"TestEatsMemory": {inconclusive, "GiB of memory"}, "TestPrintsForever": {inconclusive, "printed more"},
			"TestStepsForever": {inconclusive, "5,000,000 steps"}, "TestStartsGoroutinesForever": {inconclusive, "ready at once"},
			"TestNeedsRealTime": {inconclusive, "real time"}, "TestFailsOnceForAReasonOutside": {ok, "did not come again"},
			"TestFailsEveryThirdTime": {fail, "there is no token"},
		},
	} {
		flags := []string{"-json", "-schedules=1", "./testdata/unruly"}
		if len(group) > 1 {
			flags = append(flags, "-time=5m") // so that a slow machine meets the limit that is meant
		}
		group["TestPasses"] = expected{ok, ""}
		pattern := "^$"
		for name := range group {
			pattern += "|^" + name + "$"
		}
		c := call{env: []string{"FOLDER=" + t.TempDir()}}
		runs.Go(func() {
			a := c.interleave(t, append(flags, "-run", pattern)...)
			for name, want := range group {
				assert.Equal(t, want.result, a.verdicts(t)[name].Result, name)
				assert.Contains(t, a.verdicts(t)[name].Reason, want.reason, name)
			}
			assert.Empty(t, a.verdicts(t)["TestFailsEveryThirdTime"].Replay)
		})
	}
	runs.Wait()
}

func TestAnAnswerFromAnotherProcessIsWaitedFor(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var server sync.WaitGroup
	defer server.Wait()
	defer func() { _ = listener.Close() }()
	server.Go(func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			time.Sleep(100 * time.Millisecond)
			_, _ = conn.Write([]byte{1}) // a hasty client has gone
			_ = conn.Close()
		}
	})
	a := call{env: []string{"SLOW_SERVER=" + listener.Addr().String()}}.interleave(t, "-json", "-schedules=3", "-run=AnotherProcess", "./testdata/unruly")
	v := a.verdicts(t)["TestWaitsForAnotherProcess"]
	assert.Equal(t, ok, v.Result, a)
	assert.Contains(t, v.Reason, "outside the seed: sockets")
}

func TestASignalLeavesNothingBehind(t *testing.T) {
	full(t)
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		pids, temp := t.TempDir(), t.TempDir()
		cmd := call{env: []string{"FOLDER=" + pids, "TMPDIR=" + temp}}.command(t, executable(t), "-schedules=1", "-time=5m", "-run=HasAChild", "./testdata/unruly")
		require.NoError(t, cmd.Start())
		entries := func(dir string) []os.DirEntry {
			entries, err := os.ReadDir(dir)
			assert.NoError(t, err)
			return entries
		}
		require.Eventually(t, func() bool { return len(entries(pids)) == 2 }, 5*time.Minute, 10*time.Millisecond)
		require.NoError(t, cmd.Process.Signal(signal))
		require.Error(t, cmd.Wait())
		assert.Equal(t, statusInterrupted, cmd.ProcessState.ExitCode())
		assert.Empty(t, entries(temp))
		for _, pid := range entries(pids) {
			assert.Eventually(t, func() bool {
				status, err := os.ReadFile(filepath.Join("/proc", pid.Name(), "status"))
				return err != nil || regexp.MustCompile(`State:\s+Z`).Match(status)
			}, 30*time.Second, 10*time.Millisecond)
		}
	}
}

func TestTroubleInTestMain(t *testing.T) {
	full(t)
	source := func(main string) string {
		return "package p\nimport (\"os\"; \"sync/atomic\"; \"testing\")\nvar left atomic.Bool\nvar _ = os.Exit\n" +
			"func TestA(*testing.T) { var n atomic.Int32; go n.Add(1); if n.Load()+n.Load() == 1 { left.Store(true) } }\n" +
			"func TestMain(m *testing.M) {" + main + "}\n"
	}
	for main, want := range map[string]verdict{
		`panic("no database")`:                   {Test: "TestMain", Result: fail, Reason: "panic: no database in init or TestMain"},
		`select {}`:                              {Test: "TestMain", Result: fail, Reason: "deadlock in init or TestMain"},
		`m.Run(); if left.Load() { os.Exit(4) }`: {Test: "TestA", Result: fail, Reason: "in TestMain, after the test (exit status 4)"},
	} {
		a := call{dir: module(t, map[string]string{"p_test.go": source(main)})}.interleave(t, "-json", "-schedules=2000")
		got := a.verdicts(t)[want.Test]
		assert.Equal(t, want.Result, got.Result, a)
		assert.Contains(t, got.Reason, want.Reason)
		assert.NotContains(t, got.Reason, "earlier run")
	}
}
