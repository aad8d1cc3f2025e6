package study_test

import (
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/bench/internal/options"
	"github.com/cerrojo-go/cerrojo/bench/internal/report"
	"github.com/cerrojo-go/cerrojo/bench/internal/study"
	"github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// These tests go from flags to the report's words, on figures that are drawn and not measured.

const (
	ms      = 1e6
	base    = "sync.Mutex"
	rival   = "mutex.Mutex"
	spinner = "spinlock.TAS"
	own     = "myLock" // a user's reader-writer lock
	control = workload.ControlName
)

// models say how locks differ from an ordinary one.
type models map[string]func(*study.Model, workload.Spec)

func takes(ns float64) func(*study.Model, workload.Spec) {
	return func(m *study.Model, _ workload.Spec) { m.Time = ns }
}

type outcome struct {
	study.Table
	study.Advice
	text string // with single spaces
	took time.Duration
}

func imagine(t *testing.T, flags string, seed int, noise float64, all models) (out outcome) {
	t.Helper()
	families := workload.Families()
	if strings.Contains(flags, own) {
		var err error
		families, err = workload.FamiliesWith(map[string]func() sync.Locker{own: func() sync.Locker { return new(sync.RWMutex) }})
		require.NoError(t, err)
	}
	o, err := options.Parse(strings.Fields(flags), families, workload.Sections{}, io.Discard)
	require.NoError(t, err)
	synctest.Test(t, func(t *testing.T) {
		began := time.Now()
		r, err := o.Imagine(t.Context(), seed, noise, func(lock string, s workload.Spec) study.Model {
			m := study.Model{Time: 100, CPU: 200, Fairness: 0.9, Wait: ms, Release: 100, LongestRelease: 1000, Latency: 400_000}
			if lock == control {
				m.Time, m.Latency = 25, 40_000
			}
			if change := all[lock]; change != nil {
				change(&m, s)
			}
			return m
		})
		require.NoError(t, err)
		var text strings.Builder
		require.NoError(t, report.Text(&text, r))
		out = outcome{r.Tables[0], r.Tables[0].Advise(), strings.Join(strings.Fields(text.String()), " "), time.Since(began)}
	})
	return out
}

const (
	three = "-family lock -goroutines 8 -locks mutex.Mutex,tas"
	yours = "-family rwlock -goroutines 8 -locks " + own
	ramp  = three + " -rate 1M,2M,3M,4M"
)

func TestNoiseNeverUnseatsTheBaseline(t *testing.T) {
	for _, flags := range []string{"-family lock -goroutines 8", "-family lock -rate 30%", "-family lock -rate 10%,60%"} {
		for _, noise := range []float64{0.02, 0.1, 0.3} {
			for seed := range 20 {
				require.Equal(t, base, imagine(t, flags, seed, noise, nil).Choice.Lock, "%s, noise %v, seed %d", flags, noise, seed)
			}
		}
	}
}

func TestNoiseDoesNotChooseAmongEquals(t *testing.T) {
	for seed := range 30 {
		o := imagine(t, "-family lock -goroutines 8", seed, 0.15, models{rival: takes(60), "mutex.Mutex+ctx": takes(58), "mutex.Keyed": takes(60)})
		require.Equal(t, rival, o.Choice.Lock, "seed %d", seed)
	}
}

func TestTheChoiceIsNotWhoeverPassedTheMarkFirst(t *testing.T) {
	all, same := models{"channel": takes(77)}, 0
	for _, lock := range []string{"Weighted", "Weighted+limits", "Counting", "Strong"} {
		all["semaphore."+lock] = takes(71)
	}
	for seed := range 60 {
		if imagine(t, "-family semaphore -goroutines 8 -permits 4", seed, 0.2, all).Choice.Lock == "channel" {
			same++
		}
	}
	require.GreaterOrEqual(t, same, 58, "50 if each lock has to pass the mark")
}

// The figures are those of 64 goroutines and 4 permits on two cores, where the baseline drifts from one call of bench to the next.
func TestANearTieAtTheMarkHasNoThirdAnswer(t *testing.T) {
	others := 0
	for seed := range 60 {
		dice := rand.New(rand.NewPCG(uint64(seed), 1))
		about := func(ns, noise float64) float64 { return ns * math.Exp(noise*dice.NormFloat64()) }
		noisy := func(ns, noise float64) func(*study.Model, workload.Spec) {
			return func(m *study.Model, _ workload.Spec) { m.Time = about(ns, noise) }
		}
		all := models{"x/sync/semaphore": noisy(about(117, 0.05), 0.17), "channel": noisy(104, 0.13)}
		for _, lock := range []string{"Weighted", "Weighted+limits", "Counting", "Strong"} {
			all["semaphore."+lock] = noisy(100, 0.04)
		}
		if strings.HasPrefix(imagine(t, "-family semaphore -goroutines 64 -permits 4", seed, 0.02, all).Choice.Lock, "semaphore.") {
			others++
		}
	}
	require.LessOrEqual(t, others, 3)
}

func TestOnlyWhatIsInDoubtGetsMoreRuns(t *testing.T) {
	o := imagine(t, three, 1, 0.2, models{rival: takes(75), spinner: takes(900)})
	require.Equal(t, rival, o.Choice.Lock)
	require.Greater(t, len(o.Groups[0].Row(rival).Runs), 6)
	require.Len(t, o.Groups[0].Row(spinner).Runs, 6)
	require.NotContains(t, o.text, "left open")
}

func TestANoisyWorkloadSpendsItsBudgetOnTheBestLocks(t *testing.T) {
	all, found := models{base: takes(55)}, 0
	for _, lock := range []string{"xsync.RBMutex", "rwlock.RWMutex", rival, "rwlock.Sharded", "rwlock.PhaseFair"} {
		all[lock] = takes(85)
	}
	for seed := range 40 {
		if imagine(t, "-family rwlock -goroutines 8 -duration 100ms", seed, 0.45, all).Choice.Lock == base {
			found++
		}
	}
	require.GreaterOrEqual(t, found, 27)
}

func TestTheBudgetEndsTheRunsAndTheAdviceSaysSo(t *testing.T) {
	onTheMark := models{rival: takes(100 / study.Worthwhile), spinner: takes(900)}
	without, with := imagine(t, three+" -budget 0", 1, 0.1, onTheMark), imagine(t, three+" -budget 3s", 1, 0.1, onTheMark)
	require.InDelta(t, 3*time.Second, with.took-without.took, 300*ms)
	require.Contains(t, with.text, "lock sync.Mutex* The runs could not tell")
	require.Contains(t, with.text, "left open the throughput of mutex.Mutex")
	require.Contains(t, with.text, "for up to 3s")
}

func TestTheWordsQuoteTheTable(t *testing.T) {
	for _, counts := range []string{"8", "2,8"} {
		o := imagine(t, "-locks mutex.Mutex -goroutines "+counts, 1, 0.1, models{rival: takes(50)})
		claim := regexp.MustCompile(`^family use why lock mutex.Mutex (\S+ faster \S+) than sync.Mutex\.`).FindStringSubmatch(o.text)
		require.NotNil(t, claim, o.text)
		require.Equal(t, 2, strings.Count(o.text, claim[1]), o.text)
		require.NotContains(t, o.text, "So small a gain")
	}
}

func TestALockWithACostAgainstTheChoiceIsNotAsGood(t *testing.T) {
	for release, tied := range map[float64]int{100: 1, 25 * ms: 0} {
		o := imagine(t, "-family rwlock -goroutines 8", 1, 0, models{
			"sync.RWMutex": func(m *study.Model, _ workload.Spec) { m.Release = 10 * ms },
			base:           takes(50),
			rival:          func(m *study.Model, _ workload.Spec) { m.Time, m.Release = 50, release },
		})
		require.Equal(t, base, o.Choice.Lock)
		require.Len(t, o.Tied, tied)
	}
}

func TestWhatTheAdviceWeighs(t *testing.T) {
	type m = *study.Model
	type s = workload.Spec
	sliced := func(m m, _ s) { m.Wait, m.Fairness = 60*ms, 0.1 }
	starvesAt := func(reads float64) func(m, s) {
		return func(m m, s s) {
			if m.Time = 50; s.Reads == reads {
				m.Wait = 50 * ms
			}
		}
	}
	for name, c := range map[string]struct {
		flags, choice, words string
		models
	}{
		"a gain too small to matter": {three, base, "Nothing is clearly better by enough", models{rival: takes(96)}},
		"a narrow gain":              {three, rival, "So small a gain can come and go with the machine's state, and to keep sync.Mutex costs little.", models{rival: takes(85)}},
		"starvation": {three, base, "mutex.Mutex is 2x faster (2-2) than sync.Mutex, but it starves a goroutine for 60ms (60ms-60ms), against 1ms (1ms-1ms) with no lock",
			models{rival: func(m m, _ s) { m.Time, m.Wait = 50, 60*ms }}},
		"time slices are no starvation": {three, rival, "2x faster",
			models{control: sliced, rival: func(m m, _ s) { m.Time, m.Wait, m.LongestRelease, m.Fairness = 50, 60*ms, 60*ms, 0.1 }}},
		"slow releases": {three, base, "but it has a release p99.9 of 40ms",
			models{control: sliced, rival: func(m m, _ s) { m.Time, m.Release = 50, 40*ms }}},
		"one very slow release": {three, base, "but it has a longest release of 157ms",
			models{rival: func(m m, _ s) { m.Time, m.LongestRelease = 50, 157*ms }}},
		"a release that time slices do not explain": {three, base, "but it has a longest release of 157ms",
			models{
				control: func(m m, _ s) { m.Wait = 80 * ms }, base: func(m m, _ s) { m.LongestRelease = 60 * ms },
				rival: func(m m, _ s) { m.Time, m.LongestRelease = 50, 157*ms },
			}},
		"a gain that rests on the cores": {three, rival, "as fast as cores pass a cache line", models{rival: takes(60)}},
		"unfairness":                     {three, base, "but it has a fairness of 0.20", models{rival: func(m m, _ s) { m.Time, m.Fairness = 50, 0.2 }}},
		"CPU":                            {three, base, "but it has a CPU time of 900ns", models{rival: func(m m, _ s) { m.Time, m.CPU = 50, 900 }}},
		"far shorter waits":              {three, rival, "A longest wait of 1ms (1ms-1ms) against 20ms", models{base: func(m m, _ s) { m.Wait = 20 * ms }}},
		"a starving baseline": {three, rival, "mutex.Mutex is slower than sync.Mutex at 8 goroutines",
			models{base: func(m m, _ s) { m.Time, m.Wait = 70, 60*ms }}},
		"a spinlock and a holder that blocks": {three, rival, "with a holder that blocks it has a CPU time of 2µs (2µs-2µs) against 200ns (200ns-200ns) for sync.Mutex. The safe choice is mutex.Mutex.",
			models{rival: takes(80), spinner: func(m m, s s) {
				if m.Time = 20; s.Holder == workload.Sleeps {
					m.CPU = 2000
				}
			}}},
		"a spinlock and busy neighbours": {three, base, "with busy neighbours it is 4.2x slower",
			models{spinner: func(m m, s s) { m.Time = 20 + 400*float64(min(s.Background, 1)) }}},
		"a spinlock that passes": {three, spinner, "The safe choice is mutex.Mutex. lock: spinlock.TAS passed its trials with a holder that blocks and with busy neighbours, but its waiters spin",
			models{rival: takes(80), spinner: takes(20)}},
		"a spinlock that gains little more than a safe lock": {three, rival, "2x faster", models{rival: takes(50), spinner: takes(45)}},
		"starved writers": {"-locks readerpriority -goroutines 8", "sync.RWMutex", "with a holder that blocks and 98% reads it has a longest wait of 50ms",
			models{"rwlock.ReaderPriority": func(m m, s s) {
				if m.Time = 50; s.Reads > 0.95 {
					m.Wait = 50 * ms
				}
			}}},
		"your own lock starves writers": {yours, "sync.RWMutex", "and 98% reads it has a longest wait of 50ms", models{own: starvesAt(0.98)}},
		"your own lock starves readers": {yours, "sync.RWMutex", "and 10% reads it has a longest wait of 50ms", models{own: starvesAt(0.1)}},
		"your own lock starves nobody":  {yours, own, "myLock passed its trials", models{own: takes(50)}},
		"a plain mutex has its limit":   {"-family rwlock -goroutines 8", rival, "one reader at a time", models{rival: takes(50)}},
		"a classic lock":                {"-locks bakery,mutex.Mutex -goroutines 8", base, "Nothing is clearly better", models{"classic.Bakery": takes(10)}},
		"a plain mutex for reads":       {"-family rwlock -goroutines 8", "sync.Mutex", "2x faster (2-2) than sync.RWMutex", models{base: takes(50)}},
		"a plain mutex that is slower": {"-family rwlock -goroutines 8", "sync.RWMutex", "A plain sync.Mutex is worse: it is 2x slower (2-2) than sync.RWMutex.",
			models{base: takes(200)}},
		"a plain mutex that will do": {"-family rwlock -goroutines 8", "sync.RWMutex", "A plain sync.Mutex is not clearly worse by enough to matter.", nil},
		"unfairness that the control has too": {three, rival,
			"mutex.Mutex has a fairness of 0.10 (0.10-0.10) against 0.90 (0.90-0.90) for sync.Mutex. " +
				"That is put down to Go's time slices, since with no lock the fairness is 0.10 (0.10-0.10).",
			models{control: sliced, rival: func(m m, _ s) { m.Time, m.Fairness = 50, 0.1 }}},

		"a gain only at the peak": {ramp, rival, "A p99 of 100µs (100µs-100µs) against 200µs (200µs-200µs) for sync.Mutex, at 4M/s",
			models{rival: func(m m, _ s) { m.LatencyAt = map[float64]float64{4e6: 200_000} }}},
		"a cost only at the peak": {ramp, base, "but it has a p99 of 600µs (600µs-600µs) against 200µs (200µs-200µs) for sync.Mutex, at 4M/s",
			models{rival: func(m m, _ s) { m.Latency, m.LatencyAt = 100_000, map[float64]float64{4e6: 1_200_000} }}},
		"a cost at a light load": {ramp, rival, "mutex.Mutex is slower than sync.Mutex at 1M/s (10%).",
			models{rival: func(m m, _ s) { m.Latency, m.LatencyAt = 100_000, map[float64]float64{1e6: 800_000} }}},
		"a plain mutex at the peak": {"-family rwlock -locks mutex -rate 1M,4M", "sync.RWMutex", "A plain sync.Mutex is worse: it has a p99 of 2ms",
			models{base: func(m m, _ s) { m.LatencyAt = map[float64]float64{4e6: 4 * ms} }}},
		"at a rate, throughput is no gain": {three + " -rate 30%", base, "3M/s (30%)", models{rival: takes(50)}},
		"at a rate, latency is": {three + " -rate 10%,30%", rival, "A p99 of 50µs (50µs-50µs) against 200µs (200µs-200µs) for sync.Mutex, at 1M/s (10%)",
			models{rival: func(m m, _ s) { m.Latency = 100_000 }}},
		"and so is CPU": {three + " -rate 30%", rival, "A CPU time of 100ns", models{rival: func(m m, _ s) { m.CPU = 100 }}},
		"but not latency below the control's": {three + " -rate 30%", base, "Nothing is clearly better",
			models{control: func(m m, _ s) { m.Latency = 400_000 }, rival: func(m m, _ s) { m.Latency = 100_000 }}},
		"a lock that falls behind": {three + " -rate 10%,70%", base, "but it falls behind the requests at 7M/s (70%)",
			models{rival: func(m m, _ s) { m.Time, m.Latency = 300, 100_000 }}},
		"a generator that does": {three + " -rate 30%,900%", base, "The generator could not keep up at 90M/s (900%): even with no lock, only 40M/s (40M/s-40M/s) were served", nil},
		"at every rate":         {three + " -rate 900%", "", "lock none The generator could not keep up with any -rate.", nil},
	} {
		o := imagine(t, c.flags, 1, 0, c.models)
		assert.Equal(t, c.choice, o.Choice.Lock, name)
		assert.Contains(t, o.text, c.words, name)
	}
}
