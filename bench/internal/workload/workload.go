// Package workload runs one lock under one workload and counts what got done.
//
// Every lock has its own copy of the loop, in which it is called directly, as its
// users would call it. An interface or a type parameter would stop the inlining
// of fast paths, and hide differences of a few nanoseconds.
package workload

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"
	"time"
)

// A Spec describes a workload.
type Spec struct {
	Goroutines int
	// Inside and Outside are the work in and between sections, in multiply-adds.
	Inside, Outside int
	Permits         int     // the size of a semaphore
	Reads           float64 // the share of reads on a reader-writer lock
	Yield           bool    // the holder gives up its processor
}

// A Lock is one contestant.
type Lock struct {
	Name string
	// New makes a fresh lock, and returns the loop that each goroutine runs on it.
	New func(Spec) Loop
}

// A Loop is what one goroutine does, until Next returns false.
type Loop func(w *Worker)

// A Result is what one run got done.
type Result struct {
	Ops     int64
	Elapsed time.Duration
}

// NsPerOp returns the elapsed time for each operation of any goroutine.
func (r Result) NsPerOp() float64 { return float64(r.Elapsed) / float64(r.Ops) }

// For runs l for about d.
func For(l Lock, s Spec, d time.Duration) (Result, error) {
	return run(l, s, math.MaxInt64, d)
}

// Times runs l for about n operations, shared equally by the goroutines.
func Times(l Lock, s Spec, n int) (Result, error) {
	return run(l, s, int64((n-1)/s.Goroutines+1), math.MaxInt64)
}

func run(l Lock, s Spec, quota int64, d time.Duration) (Result, error) {
	loop, data := l.New(s), new(protected)
	workers := make([]*Worker, s.Goroutines)
	start := make(chan struct{})
	var ready, done sync.WaitGroup
	for id := range workers {
		// A context each, as each request of a server has its own.
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		w := newWorker(ctx, id, s, data, quota)
		workers[id] = w
		ready.Add(1)
		done.Go(func() {
			ready.Done()
			<-start
			loop(w)
		})
	}
	ready.Wait()
	runtime.GC()

	timer := time.AfterFunc(d, func() {
		for _, w := range workers {
			w.stop()
		}
	})
	defer timer.Stop()
	began := time.Now()
	close(start)
	done.Wait()
	r := Result{Elapsed: time.Since(began)}

	var writes int64
	for _, w := range workers {
		r.Ops += w.ops - 1 // the last call of Next began nothing
		writes += w.writes
	}
	if writes != data.count {
		return r, fmt.Errorf("%s: %d writes left the counter at %d", l.Name, writes, data.count)
	}
	return r, nil
}
