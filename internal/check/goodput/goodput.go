// Package goodput offers a semaphore.Weighted random load in fake time, and measures how
// much of its capacity goes to requests that finish before their deadline.
package goodput

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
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

	Load     float64 // in multiples of the capacity
	Requests int     // how many the service could do in the length of the trial
	Seed     uint64
}

// A Result is what came of a Trial.
type Result struct {
	Goodput float64 // the work that was done in time, over the capacity
	semaphore.Stats
}

// Run must be called in a synctest bubble. A request stops working at its deadline, and
// that work is wasted.
func (t Trial) Run() Result {
	s := semaphore.NewWeighted(t.Size)
	s.SetMaxWaiting(t.MaxWaiting)
	s.SetMaxDelay(t.MaxDelay)
	random := rand.New(rand.NewPCG(t.Seed, 0))
	gap := float64(t.Work) / float64(t.Size) // between two requests, at full capacity
	// The queue takes one deadline to settle. Only the work that is done after that counts.
	from := time.Now().Add(t.Deadline)
	until := from.Add(time.Duration(gap * float64(t.Requests)))

	var useful atomic.Int64
	var wg sync.WaitGroup
	for time.Now().Before(until) {
		work := t.draw(random)
		wg.Go(func() {
			if began, ok := t.serve(s, work); ok {
				useful.Add(int64(max(0, min(work, until.Sub(began))-max(0, from.Sub(began)))))
			}
		})
		time.Sleep(time.Duration(random.ExpFloat64() * gap / t.Load))
	}
	wg.Wait()
	return Result{float64(useful.Load()) / float64(until.Sub(from)) / float64(t.Size), s.Stats()}
}

func (t Trial) draw(random *rand.Rand) time.Duration {
	if !t.Varies {
		return t.Work
	}
	return time.Duration(float64(t.Work) * math.Exp(random.NormFloat64()-0.5))
}

// serve returns when the work began, and whether it was done in time.
func (t Trial) serve(s *semaphore.Weighted, work time.Duration) (began time.Time, ok bool) {
	deadline := time.Now().Add(t.Deadline)
	ctx, cancel := context.WithDeadline(context.Background(), deadline)
	defer cancel()
	if s.Acquire(ctx, 1) != nil {
		return began, false
	}
	defer s.Release(1)
	began = time.Now()
	left := deadline.Sub(began)
	time.Sleep(min(work, left))
	return began, work <= left
}
