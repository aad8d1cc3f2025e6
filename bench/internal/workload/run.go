package workload

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Result is what one run got done.
type Result struct {
	Ops          int64
	Elapsed, CPU time.Duration
	Allocations  uint64
	// Fairness is Jain's index of the goroutines' operations: 1 if all did as many,
	// and 1/n if one did them all.
	Fairness float64
	Timings  *Timings // only from Timed
}

// NsPerOp returns the elapsed time for each operation of any goroutine.
func (r Result) NsPerOp() float64 { return float64(r.Elapsed) / float64(r.Ops) }

// For runs l for about d. If ctx ends it early, it returns ctx's error, and may leave
// goroutines to finish their turns.
func For(ctx context.Context, l Lock, s Spec, d time.Duration) (Result, error) {
	return run(ctx, l, s, math.MaxInt64, d, nil)
}

// Timed is For with a clock round every call, and a check of who is inside.
// Both slow the run, so its throughput means little.
func Timed(ctx context.Context, l Lock, s Spec, d time.Duration) (Result, error) {
	return run(ctx, l, s, math.MaxInt64, d, newTimings())
}

// Times runs l for about n operations, shared equally by the goroutines.
func Times(ctx context.Context, l Lock, s Spec, n int) (Result, error) {
	return run(ctx, l, s, int64((n-1)/s.Goroutines+1), math.MaxInt64, nil)
}

func run(ctx context.Context, l Lock, s Spec, quota int64, d time.Duration, timings *Timings) (Result, error) {
	setup := &Setup{Spec: s}
	loop := l.New(setup)
	data := &protected{sharers: int64(setup.Sharers)}
	workers := make([]*Worker, s.Goroutines)
	start := make(chan struct{})
	var ready, done, background sync.WaitGroup
	for id := range workers {
		// A context each, as each request of a server has its own.
		own, cancel := context.WithCancel(context.Background())
		defer cancel()
		w := newWorker(own, id, s, data, quota, timings)
		workers[id] = w
		ready.Add(1)
		done.Go(func() {
			ready.Done()
			<-start
			loop(w)
			w.flush()
		})
	}
	ready.Wait()
	runtime.GC()
	var over atomic.Bool
	for range s.Background {
		background.Go(func() {
			for <-start; !over.Load(); {
				compute(1000)
			}
		})
	}

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	limited, cancel := context.WithTimeout(ctx, d)
	defer cancel()
	context.AfterFunc(limited, func() {
		for _, w := range workers {
			w.stop()
		}
	})
	began, cpu := time.Now(), cpuTime()
	close(start)
	r, ended := await(ctx, func() Result {
		done.Wait()
		return Result{Elapsed: time.Since(began), CPU: cpuTime() - cpu, Timings: timings}
	})
	over.Store(true)
	if background.Wait(); !ended {
		return r, ctx.Err()
	}
	runtime.ReadMemStats(&after)
	r.Allocations = after.Mallocs - before.Mallocs

	if wrong := r.tally(workers, data, setup); wrong != "" {
		return r, fmt.Errorf("%s is broken: %s", l.Name, wrong)
	}
	return r, ctx.Err()
}

// await gives up on a run soon after ctx is done. A run ends only when each goroutine
// has had its turn, which can take a minute.
func await(ctx context.Context, end func() Result) (r Result, ended bool) {
	result := make(chan Result, 1)
	go func() { result <- end() }()
	select {
	case r = <-result:
		return r, true
	case <-ctx.Done():
	}
	select {
	case r = <-result:
		return r, true
	case <-time.After(time.Second):
		return r, false
	}
}

// tally counts the operations, and says what is wrong with the protected data.
func (r *Result) tally(workers []*Worker, data *protected, setup *Setup) (wrong string) {
	var writes, carried int64
	var squares float64
	for _, w := range workers {
		ops := w.ops - 1 // the last call of Next began nothing
		r.Ops, writes, carried = r.Ops+ops, writes+w.writes, carried+w.carried
		squares += float64(ops) * float64(ops)
	}
	r.Fairness = float64(r.Ops) * float64(r.Ops) / (float64(len(workers)) * squares)
	switch {
	case writes != data.count:
		return fmt.Sprintf("%d writes left the counter at %d", writes, data.count)
	case carried != 0:
		return "what was received is not what was sent"
	case data.violated.Load():
		return "it let a goroutine through too soon"
	case setup.Verify != nil && !setup.Verify(r.Ops):
		return "its final state is wrong"
	}
	return ""
}

// compute returns its result, or the compiler would drop the work.
//
//go:noinline
func compute(n int) uint64 {
	var w Worker
	w.work(n)
	return w.x
}

// PerNanosecond measures how many multiply-adds take a nanosecond here.
func PerNanosecond() float64 {
	const n = 1 << 20
	best := time.Duration(math.MaxInt64)
	for range 20 {
		began := time.Now()
		compute(n)
		best = min(best, time.Since(began))
	}
	return n / float64(max(best, 1))
}
