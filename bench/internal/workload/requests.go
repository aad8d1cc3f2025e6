package workload

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/HdrHistogram/hdrhistogram-go"

	"github.com/cerrojo-go/cerrojo/bench/internal/machine"
)

// maxBacklog is the most requests that are queued. Those behind them are not made until there is
// room, and keep the times at which they were due.
const maxBacklog = 1 << 16

// Arrivals are a Poisson process. The same seed gives the same times.
type Arrivals struct {
	Rate   float64 // a second
	Length time.Duration
	Seed   uint64
}

// Service is how the requests of a run fared.
type Service struct {
	Offered int64
	// Latency counts from when a request was due to when its operation had ended. A request that was
	// given up counts until then. The first tenth of the run is a warm-up, and is left out.
	Latency *hdrhistogram.Histogram
}

// Serve runs l in an open loop: requests arrive whether or not earlier ones have ended, and each
// is one operation of whichever goroutine is free. What is still queued after twice a.Length is given up.
func Serve(ctx context.Context, l Lock, s Spec, a Arrivals) (Result, error) {
	alarm, err := machine.NewAlarm()
	if err != nil {
		return Result{}, err
	}
	defer alarm.Close()
	return serve(ctx, l, s, a, alarm.Sleep)
}

func serve(ctx context.Context, l Lock, s Spec, a Arrivals, sleep func(time.Duration) error) (Result, error) {
	q := &requests{Arrivals: a, sleep: sleep, due: make(chan time.Duration, maxBacklog)}
	q.Latency = hdrhistogram.New(1, longest, 2)
	r, err := run(ctx, l, s, method{requests: q, hurry: true})
	if err != nil {
		return r, err
	}
	r.Service = &q.Service
	return r, q.err
}

// requests are the queue between the generator and the workers. Its times count from began.
type requests struct {
	Arrivals
	sleep func(time.Duration) error
	began time.Time
	due   chan time.Duration
	err   error

	mu sync.Mutex // guards Latency
	Service
}

// generate queues each request when it is due, and closes the window when time is up.
func (q *requests) generate(ctx context.Context, v *window) {
	ctx, cancel := context.WithDeadline(ctx, q.began.Add(2*q.Length))
	defer cancel()
	dice := rand.New(rand.NewPCG(q.Seed, 0))
	// One request is due at the start and one as the warm-up ends, so that no run is without figures.
	due, warm := 0.0, float64(q.warmUp())
	var now time.Duration
	for due < float64(q.Length) {
		if now < time.Duration(due) {
			now = q.await(ctx, time.Duration(due))
		}
		if !q.send(ctx, time.Duration(due)) {
			break
		}
		next := due + dice.ExpFloat64()*float64(time.Second)/q.Rate
		if due < warm {
			next = min(next, warm)
		}
		due = next
	}
	if due < float64(q.Length) {
		v.phase.Store(closed)
		q.abandon(time.Duration(due))
	} else {
		q.await(ctx, q.Length)
	}
	close(q.due)
	<-ctx.Done()
	v.phase.Store(closed)
}

func (q *requests) warmUp() time.Duration { return q.Length / 10 }

// await sleeps until due, or until ctx ends, and returns the time.
func (q *requests) await(ctx context.Context, due time.Duration) time.Duration {
	const nap = 50 * time.Millisecond // between looks at ctx
	for {
		now := time.Since(q.began)
		if now >= due || ctx.Err() != nil || q.err != nil {
			return now
		}
		q.err = q.sleep(min(due-now, nap))
	}
}

func (q *requests) send(ctx context.Context, due time.Duration) bool {
	if due > 0 && (ctx.Err() != nil || q.err != nil) {
		return false
	}
	select {
	case q.due <- due: // this is cheaper than the select below
	default:
		select {
		case q.due <- due:
		case <-ctx.Done():
			return false
		}
	}
	q.Offered++
	return true
}

// abandon counts the requests from due on, which were never made. They may be billions, so it does so in steps.
func (q *requests) abandon(due time.Duration) {
	const steps = 100
	q.mu.Lock()
	defer q.mu.Unlock()
	now, step := time.Since(q.began), (q.Length-due)/steps
	n := int64(step.Seconds()*q.Rate) + 1
	for i := range time.Duration(steps) {
		q.Offered += n
		if at := due + i*step; at >= q.warmUp() {
			must(q.Latency.RecordValues(min(max(int64(now-at), 1), longest), n))
		}
	}
}

// A server is one goroutine's share of the requests.
type server struct {
	requests  *requests
	due       time.Duration // of the request that it serves
	latencies []int64
}

// nextRequest is Next in an open loop.
func (w *Worker) nextRequest() bool {
	if w.ops > 1 {
		w.noteLatency()
	}
	for w.due = range w.requests.due {
		if w.data.window.phase.Load() != closed || w.due == 0 { // a run has at least one operation
			w.work(w.vary(w.stepsOutside))
			return true
		}
		w.noteLatency()
	}
	w.flushLatencies()
	return false
}

func (s *server) noteLatency() {
	if s.due < s.requests.warmUp() {
		return
	}
	s.latencies = append(s.latencies, min(max(int64(time.Since(s.requests.began)-s.due), 1), longest))
	if len(s.latencies) == cap(s.latencies) {
		s.flushLatencies()
	}
}

func (s *server) flushLatencies() {
	s.requests.mu.Lock()
	defer s.requests.mu.Unlock()
	for _, ns := range s.latencies {
		must(s.requests.Latency.RecordValue(ns))
	}
	s.latencies = s.latencies[:0]
}
