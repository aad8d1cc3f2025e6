package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

var seeds = flag.Uint64("seeds", 1, "how many seeds to run each recipe with")

// recipes has the test of each block of code, by the first name that the block declares.
var recipes = map[string]func(t *testing.T, seed uint64){
	"limit":       tenTimesTheCapacity,
	"workers":     floodsOfEachRoute,
	"handler":     aNoisyTenant,
	"answer":      refusalsSayWhenToRetry,
	"newAccounts": aHotKey,
	"settingsOf":  aColdCache,
	"drain":       shutdownUnderLoad,
	"follow":      aLimitThatMoves,
	"metrics":     aStall,
}

var (
	codeBlock = regexp.MustCompile("(?s)```go\\w*\n(.*?)```")
	firstName = regexp.MustCompile(`(?m)^(?:var |const \(\s*|func (?:\(.*?\) )?)(\w+)`)
)

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	require.NoError(t, err)
	return string(text)
}

func TestEachRecipeRunsAsItIsPrinted(t *testing.T) {
	blocks := codeBlock.FindAllStringSubmatch(read(t, "../../docs/production.md"), -1)
	blocks = append(blocks, codeBlock.FindStringSubmatch(read(t, "../../README.md")))
	require.Len(t, blocks, len(recipes))
	source := read(t, "service.go") + read(t, "recipes_test.go")
	for _, block := range blocks {
		// A page may leave out what stands between two declarations.
		for _, declaration := range regexp.MustCompile(`(?ms)^\S.*?(?:^[)}]\n|\z)`).FindAllString(block[1], -1) {
			require.Contains(t, source, "\n"+declaration, "the page differs from the code")
		}
		name := firstName.FindStringSubmatch(block[1])[1]
		require.Contains(t, recipes, name, "a recipe has no test")
		for seed := range *seeds {
			t.Run(fmt.Sprint(name, "/", seed), Bubble(func(t *testing.T) { recipes[name](t, seed) }))
		}
	}
}

// period is how long a recipe is loaded, on the fake clock.
const period = 2 * time.Second

// A backend does work of log-normal length: one job in a hundred takes over six times the mean.
type backend struct {
	mu            sync.Mutex
	random        *rand.Rand
	running, peak int
	useful        time.Duration // the work that was finished
}

func newBackend(seed uint64) *backend { return &backend{random: rand.New(rand.NewPCG(seed, 99))} }

func (b *backend) work(ctx context.Context) error {
	b.mu.Lock()
	d := time.Duration(float64(workTime) * math.Exp(b.random.NormFloat64()-0.5))
	b.running++
	b.peak = max(b.peak, b.running)
	b.mu.Unlock()
	err := sleep(ctx, d)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.running--
	if err == nil {
		b.useful += d
	}
	return err
}

// check asserts that the backend was kept to size, and yet was useful for nine tenths of that.
func (b *backend) check(t *testing.T, size int, d time.Duration) {
	t.Helper()
	require.Equal(t, size, b.peak)
	require.GreaterOrEqual(t, float64(b.useful)/float64(d)/float64(size), 0.9, "the goodput")
}

// calls makes a stream that calls f as a handler would.
func calls(perSecond float64, counts *tally, f func(context.Context) error) stream {
	return stream{perSecond, func(ctx context.Context) (int, error) {
		ctx, cancel := context.WithTimeout(ctx, deadline)
		defer cancel()
		w := httptest.NewRecorder()
		answer(w, f(ctx))
		return w.Code, nil
	}, counts}
}

func posts(perSecond float64, counts *tally, s *service, path string) stream {
	return stream{perSecond, post(clientOf(s.routes()), nowhere+path), counts}
}

// checkCounters asserts that idle limiters have counted each refusal, and that next to nobody was late.
func checkCounters(t *testing.T, tallies []*tally, limiters ...semaphore.Stats) {
	t.Helper()
	var answers, refused, late, counted, cancelled int64
	for _, c := range tallies {
		refused, late = refused+c.refused.Load(), late+c.late.Load()
		answers += c.served.Load() + c.refused.Load() + c.late.Load()
	}
	for _, stats := range limiters {
		require.Zero(t, stats.InUse+int64(stats.Waiting))
		counted, cancelled = counted+stats.Refused, cancelled+stats.Cancelled
	}
	require.Positive(t, refused)
	require.Equal(t, refused, counted)
	require.LessOrEqual(t, cancelled, late)
	require.Less(t, late, answers/100)
}

func (s *service) stats() []semaphore.Stats {
	synctest.Wait() // an abandoned load ends after its last caller has left
	return []semaphore.Stats{s.urgent.Stats(), s.batch.Stats(), s.workers.Stats()}
}

func tenTimesTheCapacity(t *testing.T, seed uint64) {
	const size, brief = 64, period / 4
	b, all, before := newBackend(seed), new(tally), limit.Stats()
	require.NoError(t, offer(t.Context(), seed, 0, brief, calls(10*size/workTime.Seconds(), all, func(ctx context.Context) error {
		return handle(ctx, func() error { return b.work(ctx) })
	})))
	b.check(t, size, brief)
	stats := limit.Stats()
	stats.Refused, stats.Cancelled = stats.Refused-before.Refused, stats.Cancelled-before.Cancelled
	checkCounters(t, []*tally{all}, stats)
}

func aNoisyTenant(t *testing.T, seed uint64) {
	for _, flood := range []float64{1.5, 10} {
		b := newBackend(seed)
		s, quiet, urgent, noisy := newService(&database{work: b.work}), new(tally), new(tally), new(tally)
		streams := []stream{posts(flood*capacity, noisy, s, "/noisy/batch"), posts(40, urgent, s, "/noisy/urgent")}
		for i := range quietTenants {
			streams = append(streams, posts(quietRate, quiet, s, fmt.Sprint("/", i, "/batch")))
		}
		require.NoError(t, offer(t.Context(), seed, 0, period, streams...))
		require.GreaterOrEqual(t, quiet.share(), 0.97)
		require.GreaterOrEqual(t, urgent.share(), 0.97)
		require.Zero(t, s.urgent.Stats().Refused)
		b.check(t, workers, period)
		checkCounters(t, []*tally{quiet, urgent, noisy}, s.stats()...)
	}
}

func floodsOfEachRoute(t *testing.T, seed uint64) {
	// One tenant floods both routes. The cap leaves workers for the others' batch work.
	b := newBackend(seed)
	s, quiet, noisy := newService(&database{work: b.work}), new(tally), new(tally)
	require.NoError(t, offer(t.Context(), seed, 0, period,
		posts(2*capacity, noisy, s, "/noisy/urgent"), posts(2*capacity, noisy, s, "/noisy/batch"),
		posts(2*quietRate, quiet, s, "/a/urgent"), posts(quietRate, quiet, s, "/a/batch"), posts(quietRate, quiet, s, "/b/batch")))
	require.GreaterOrEqual(t, quiet.share(), 0.97)
	b.check(t, workers, period)
	checkCounters(t, []*tally{quiet, noisy}, s.stats()...)

	// Twenty tenants flood both. Urgent work gets most of the database.
	b = newBackend(seed)
	s = newService(&database{work: b.work})
	urgent, batch := new(tally), new(tally)
	var streams []stream
	for i := range 20 {
		streams = append(streams, posts(capacity/10, urgent, s, fmt.Sprint("/", i, "/urgent")), posts(capacity/10, batch, s, fmt.Sprint("/", i, "/batch")))
	}
	require.NoError(t, offer(t.Context(), seed, 0, period, streams...))
	require.Greater(t, urgent.served.Load(), 3*batch.served.Load())
	b.check(t, workers, period)
	checkCounters(t, []*tally{urgent, batch}, s.stats()...)

	// Each batch request is a new tenant's, so no key has a lasting queue and each needs a load.
	b = newBackend(seed)
	s, urgent, batch = newService(&database{work: b.work}), new(tally), new(tally)
	var tenants atomic.Int64
	client := clientOf(s.routes())
	require.NoError(t, offer(t.Context(), seed, 0, period, posts(40, urgent, s, "/a/urgent"), stream{3 * capacity, func(ctx context.Context) (int, error) {
		return post(client, fmt.Sprint(nowhere, "/", tenants.Add(1), "/batch"))(ctx)
	}, batch}))
	require.GreaterOrEqual(t, urgent.share(), 0.97)
	require.GreaterOrEqual(t, float64(2*batch.served.Load()+urgent.served.Load()), 0.85*capacity*period.Seconds(), "two queries each")
	b.check(t, workers, period)
	checkCounters(t, []*tally{urgent, batch}, s.stats()...)
}

func refusalsSayWhenToRetry(t *testing.T, seed uint64) {
	s, all := newService(newDatabase()), new(tally)
	routes := s.routes()
	var hints atomic.Int64
	client := clientOf(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		routes.ServeHTTP(w, r)
		if w.Header().Get("Retry-After") == "1" {
			hints.Add(1)
		}
	}))
	require.NoError(t, offer(t.Context(), seed, 0, period/4, stream{3 * capacity, post(client, nowhere+"/a/batch"), all}))
	require.Equal(t, all.refused.Load(), hints.Load())
	checkCounters(t, []*tally{all}, s.stats()...)
}

func aHotKey(t *testing.T, seed uint64) {
	const long = 3 * period // one key does little work
	accounts, hot, others := newAccounts(), new(tally), new(tally)
	update := func(id string, b *backend) func(context.Context) error {
		return func(ctx context.Context) error { return accounts.Do(ctx, id, 1, func() error { return b.work(ctx) }) }
	}
	b, rest := newBackend(seed), newBackend(seed+1)
	streams := []stream{calls(1000, hot, update("hot", b))}
	for i := range 20 {
		streams = append(streams, calls(10, others, update(fmt.Sprint(i), rest)))
	}
	require.NoError(t, offer(t.Context(), seed, 0, long, streams...))
	b.check(t, 1, long)
	require.GreaterOrEqual(t, float64(hot.served.Load())/long.Seconds(), 85.0)
	require.GreaterOrEqual(t, others.share(), 0.99)
	checkCounters(t, []*tally{hot, others}, accounts.Stats())
}

func aColdCache(t *testing.T, _ uint64) {
	const callers, takes = 100, 50 * time.Millisecond
	var failure error
	s := newService(&database{work: func(context.Context) error { time.Sleep(takes); return failure }})
	for round, want := range []error{io.ErrUnexpectedEOF, nil} {
		failure = want
		start := time.Now()
		first := Start(func(ctx context.Context) error { _, err := s.settingsOf(ctx, "a"); return err })
		Each(callers+1, func(id int) {
			if id == callers { // the one that began the load leaves
				time.Sleep(takes / 2)
				assert.Equal(t, callers+1, s.loads.Waiting())
				assert.EqualValues(t, 1, s.workers.InUse())
				first.Cancel()
				return
			}
			_, err := s.settingsOf(t.Context(), "a")
			assert.Equal(t, want, err)
		})
		Returned(t, context.Canceled, first)
		require.Equal(t, takes, time.Since(start))
		require.EqualValues(t, round+1, s.db.loads.Load())
	}
	got, err := s.settingsOf(t.Context(), "a")
	require.NoError(t, err)
	require.Equal(t, settings{"a"}, got)
	require.EqualValues(t, 2, s.db.loads.Load())
	require.Zero(t, s.workers.InUse())
}

func shutdownUnderLoad(t *testing.T, seed uint64) {
	b := newBackend(seed)
	s, all := newService(&database{work: b.work}), new(tally)
	load := Go(func(ctx context.Context) error {
		return offer(ctx, seed, 0, period/2, posts(3*capacity, all, s, "/a/batch"), posts(capacity/4, all, s, "/b/urgent"))
	})
	time.Sleep(period / 4)
	synctest.Wait()
	served, admitted := all.served.Load(), s.urgent.InUse()+s.batch.InUse()
	require.GreaterOrEqual(t, admitted, int64(workers))
	require.NoError(t, s.drain(t.Context()))
	require.Zero(t, s.workers.InUse())
	require.NoError(t, load.Err())
	require.Equal(t, served+admitted, all.served.Load(), "the admitted finish, and nobody else starts")

	// A query that hangs does not hang the shutdown.
	s = newService(&database{work: func(context.Context) error { time.Sleep(time.Hour); return nil }})
	Start(func(ctx context.Context) error { _, err := s.settingsOf(ctx, "a"); return err })
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	require.ErrorIs(t, s.drain(ctx), context.DeadlineExceeded)
	require.NoError(t, s.drain(t.Context()))
}

func aLimitThatMoves(t *testing.T, seed uint64) {
	q, sizes, all := newShedding(nil), make(chan int64), new(tally)
	defer close(sizes)
	go follow(q.workers, sizes)
	var current atomic.Pointer[backend]
	current.Store(newBackend(seed))
	steps := []int64{4, 16, 6}
	load := Go(func(ctx context.Context) error {
		return offer(ctx, seed, 0, time.Duration(len(steps))*period, calls(3*capacity, all, func(ctx context.Context) error {
			return q.workers.Do(ctx, 1, func() error { return current.Load().work(ctx) })
		}))
	})
	var backends []*backend
	for _, size := range steps {
		backends = append(backends, newBackend(seed+uint64(size)))
		synctest.Wait()
		current.Store(backends[len(backends)-1])
		sizes <- size
		time.Sleep(period)
	}
	require.NoError(t, load.Err())
	for i, b := range backends {
		b.check(t, int(steps[i]), period)
	}
	checkCounters(t, []*tally{all}, q.workers.Stats())
	sizes <- 0
	synctest.Wait()
	require.EqualValues(t, 1, q.workers.Size())
}

func aStall(t *testing.T, seed uint64) {
	var stalled atomic.Bool
	s := newService(&database{work: func(context.Context) error {
		if stalled.Load() {
			time.Sleep(30 * time.Second) // and pays no heed to its context
		}
		return nil
	}})
	scrape := func() (m map[string]struct {
		semaphore.Stats
		LongestWait time.Duration
		Tenants     map[string]semaphore.KeyStats
	}) {
		synctest.Wait()
		require.NoError(t, json.Unmarshal([]byte(s.metrics().String()), &m))
		return m
	}
	_, err := s.settingsOf(t.Context(), "a")
	require.NoError(t, err)
	require.Zero(t, scrape()["batch"].LongestWait)

	stalled.Store(true)
	all := new(tally)
	for range workers + 3 {
		Start(func(ctx context.Context) error {
			status, _ := posts(0, nil, s, "/a/batch").send(ctx)
			return all.count(status)
		})
	}
	time.Sleep(deadline / 2)
	batch := scrape()["batch"]
	require.Equal(t, deadline/2, batch.LongestWait)
	require.Zero(t, batch.WaitTime, "the mean wait does not show it")
	require.Equal(t, map[string]semaphore.KeyStats{"a": {InUse: workers, Waiting: 3}}, batch.Tenants)

	require.NoError(t, offer(t.Context(), seed, 0, period, posts(capacity/2, all, s, "/a/batch")))
	m := scrape()
	require.EqualValues(t, workers, m["workers"].InUse)
	require.Zero(t, all.served.Load())
	require.Equal(t, all.refused.Load(), m["batch"].Refused)
	require.Equal(t, all.late.Load(), m["batch"].Cancelled)
	time.Sleep(time.Minute)
	require.Empty(t, scrape()["batch"].Tenants)
}
