// Package goodput offers a limiter random load in fake time, and measures how much of its
// capacity goes to requests that finish before their deadline.
package goodput

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A Trial is a service and its load.
type Trial struct {
	Size       int64
	Work       time.Duration // the mean
	Varies     bool          // log-normally: one request in a hundred takes over 6 times the mean
	Deadline   time.Duration // for the queue and the work together
	MaxWaiting int           // negative for none
	MaxDelay   time.Duration
	Fair       bool  // the limiter is a semaphore.Fair, and not a Weighted
	MaxPerKey  int64 // of a Fair

	Load     float64  // in multiples of the capacity, if there are no Sources
	Sources  []Source // each sends independently of the others
	Requests int      // how many the service could do in the length of the trial
	Seed     uint64
}

// A Source sends requests at random times.
type Source struct {
	Load   float64 // the weight that it sends, in multiples of the capacity
	Class  int     // the rank on a Weighted, and the key on a Fair
	Spread int     // if positive, each request draws its class from so many, beginning at Class
	Weight int64   // 0 is 1
	Burst  int     // how many it sends at a time; 0 is 1
}

// A Result is what came of a Trial.
type Result struct {
	Goodput float64 // the work that was done in time, over the capacity
	Sources []Counts
	semaphore.Stats
}

// Counts says what became of the requests of one Source.
type Counts struct {
	Sent    int
	Served  int // in time
	Refused int
}

// ServedShare returns the share of the requests that were served in time.
func (c Counts) ServedShare() float64 { return float64(c.Served) / float64(c.Sent) }

// RefusedShare returns the share of the requests that got ErrOverloaded.
func (c Counts) RefusedShare() float64 { return float64(c.Refused) / float64(c.Sent) }

// A limiter is a Fair, or a Weighted whose ranks stand in for keys.
type limiter interface {
	Acquire(ctx context.Context, class int, n int64) error
	Release(class int, n int64)
	SetMaxWaiting(n int)
	SetMaxDelay(target time.Duration)
	Stats() semaphore.Stats
}

type ranked struct{ *semaphore.Weighted }

func (r ranked) Acquire(ctx context.Context, rank int, n int64) error {
	return r.AcquirePriority(ctx, n, rank)
}

func (r ranked) Release(_ int, n int64) { r.Weighted.Release(n) }

func (t Trial) limiter() limiter {
	var l limiter = ranked{semaphore.NewWeighted(t.Size)}
	if t.Fair {
		fair := semaphore.NewFair[int](t.Size)
		fair.SetMaxPerKey(t.MaxPerKey)
		l = fair
	}
	l.SetMaxWaiting(t.MaxWaiting)
	l.SetMaxDelay(t.MaxDelay)
	return l
}

// A run is a Trial in progress.
type run struct {
	Trial
	limit       limiter
	gap         float64   // between two requests of weight 1, at full capacity
	from, until time.Time // only the work that is done between them counts
	wg          sync.WaitGroup

	mu     sync.Mutex
	useful time.Duration
	counts []Counts
}

// Run must be called in a synctest bubble. A request stops working at its deadline, and
// that work is wasted.
func (t Trial) Run() Result {
	if t.Sources == nil {
		t.Sources = []Source{{Load: t.Load}}
	}
	r := &run{Trial: t, limit: t.limiter(), gap: float64(t.Work) / float64(t.Size), counts: make([]Counts, len(t.Sources))}
	r.from = time.Now().Add(t.Deadline) // the queue takes one deadline to settle
	r.until = r.from.Add(time.Duration(r.gap * float64(t.Requests)))
	for i := range t.Sources {
		r.wg.Go(func() { r.send(i) })
	}
	r.wg.Wait()
	return Result{float64(r.useful) / float64(r.until.Sub(r.from)) / float64(t.Size), r.counts, r.limit.Stats()}
}

func (r *run) send(source int) {
	s, random := r.Sources[source], rand.New(rand.NewPCG(r.Seed, uint64(source)))
	weight, burst := max(1, s.Weight), max(1, s.Burst)
	for time.Now().Before(r.until) {
		for range burst {
			work, class := r.draw(random), s.Class
			if s.Spread > 0 {
				class += random.IntN(s.Spread)
			}
			r.wg.Go(func() { r.serve(source, class, weight, work) })
			if burst > 1 {
				time.Sleep(time.Nanosecond) // so that they arrive in the same order in every run
			}
		}
		time.Sleep(time.Duration(random.ExpFloat64() * r.gap * float64(weight) * float64(burst) / s.Load))
	}
}

func (t Trial) draw(random *rand.Rand) time.Duration {
	if !t.Varies {
		return t.Work
	}
	return time.Duration(float64(t.Work) * math.Exp(random.NormFloat64()-0.5))
}

// serve makes one request, and counts it.
func (r *run) serve(source, class int, weight int64, work time.Duration) {
	deadline := time.Now().Add(r.Deadline)
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	err := r.limit.Acquire(ctx, class, weight)
	began := time.Now()
	left := deadline.Sub(began)
	if err == nil {
		time.Sleep(min(work, left))
		r.limit.Release(class, weight)
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	c := &r.counts[source]
	c.Sent++
	switch {
	case errors.Is(err, semaphore.ErrOverloaded):
		c.Refused++
	case err == nil && work <= left:
		c.Served++
		r.useful += time.Duration(weight) * max(0, min(work, r.until.Sub(began))-max(0, r.from.Sub(began)))
	}
}
