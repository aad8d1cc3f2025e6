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
	Ops          int64 // those that ended within Elapsed
	Elapsed, CPU time.Duration
	Allocations  uint64
	// Fairness is Jain's index of the goroutines' operations: 1 if all did as many,
	// and 1/n if one did them all.
	Fairness float64
	Timings  *Timings // only from Timed
	Service  *Service // only from Serve
}

// NsPerOp returns the elapsed time for each operation of any goroutine.
func (r Result) NsPerOp() float64 { return float64(r.Elapsed) / float64(r.Ops) }

// For runs l for a quarter of d to warm it up, and then measures it for about d. If ctx
// ends it early, it returns ctx's error, and may leave goroutines to finish their turns.
func For(ctx context.Context, l Lock, s Spec, d time.Duration) (Result, error) {
	return run(ctx, l, s, method{length: d, hurry: true})
}

// Timed is For with a clock round every call, and a check of who is inside.
// Both slow the run, so its throughput means little. Those who wait when the time
// is up still get their turns at the usual pace, so that each wait is seen whole.
func Timed(ctx context.Context, l Lock, s Spec, d time.Duration) (Result, error) {
	return run(ctx, l, s, method{length: d, timings: newTimings()})
}

// TimedBriefly is Timed, but cuts short the waits that outlast the run.
func TimedBriefly(ctx context.Context, l Lock, s Spec, d time.Duration) (Result, error) {
	return run(ctx, l, s, method{length: d, timings: newTimings(), hurry: true})
}

// Times runs l for about n operations, shared equally by the goroutines, with no warm-up.
func Times(ctx context.Context, l Lock, s Spec, n int) (Result, error) {
	return run(ctx, l, s, method{quota: int64((n-1)/s.Goroutines + 1)})
}

// A method is how a run is measured. It has a length, a quota or requests.
type method struct {
	length   time.Duration
	quota    int64 // operations for each goroutine
	hurry    bool  // sections are empty once the time is up
	timings  *Timings
	requests *requests
}

func run(ctx context.Context, l Lock, s Spec, m method) (Result, error) {
	endless, cancel := context.WithCancel(context.Background())
	defer cancel()
	setup := &Setup{Spec: s, ctx: endless}
	var loop Loop
	var data *shared
	elsewhere(func() {
		loop = l.loop(setup)
		data = newShared(setup, m)
	})
	file, err := scratchFor(s.Holder)
	if err != nil {
		return Result{}, err
	}
	defer file.discard()
	workers := make([]*Worker, s.Goroutines)
	start := make(chan struct{})
	var ready, done, background sync.WaitGroup
	var finished atomic.Int64
	for id := range workers {
		// A context each, as each request of a server has its own.
		own, cancel := context.WithCancel(context.Background())
		defer cancel()
		w := newWorker(own, id, s, data, m)
		workers[id] = w
		ready.Add(1)
		done.Go(func() {
			if s.Threads {
				runtime.LockOSThread()
				defer runtime.UnlockOSThread()
			}
			defer w.equip(file)()
			ready.Done()
			<-start
			loop(w)
			w.finish()
			finished.Add(1)
		})
	}
	ready.Wait()
	runtime.GC()
	var over atomic.Bool
	for range s.Background {
		background.Go(func() {
			// In a hurry they stop with the window, or each last turn could wait out their time slices.
			for <-start; !over.Load() && (!m.hurry || data.window.phase.Load() != closed); {
				compute(1000)
			}
		})
	}

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	limited, stop := context.WithCancel(ctx)
	defer stop()
	began := now()
	data.window.began = began.time
	length := m.length
	if m.requests != nil {
		m.requests.began, length = began.time, 2*m.requests.Length
		background.Go(func() { m.requests.generate(limited, &data.window) })
	} else {
		background.Go(func() { data.window.keep(limited) })
	}
	close(start)
	patience := l.patience
	if patience > 0 {
		patience += length + 2*time.Duration(s.Goroutines)*(s.Inside+s.Outside)
	}
	progress := func() int64 { return finished.Load() + int64(data.window.phase.Load()) }
	r, ended := await(ctx, patience, progress, func() Result {
		done.Wait()
		from, to := data.window.opened, data.window.closed
		if m.length == 0 {
			from, to = began, now()
		}
		return Result{Elapsed: max(to.time.Sub(from.time), 1), CPU: to.cpu - from.cpu, Timings: m.timings}
	})
	over.Store(true)
	stop()
	if background.Wait(); ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if !ended {
		left := int64(s.Goroutines) - finished.Load()
		return Result{}, &BrokenError{l.Name, fmt.Sprintf("%d of %d goroutines hang, and none has got through for %v", left, s.Goroutines, patience.Round(time.Second))}
	}
	if err := file.failure(); err != nil {
		return Result{}, err
	}
	runtime.ReadMemStats(&after)
	r.Allocations = after.Mallocs - before.Mallocs

	if wrong := r.tally(workers, data, setup); wrong != "" {
		return r, &BrokenError{l.Name, wrong}
	}
	return r, nil
}

// tally counts the operations, and says what is wrong with the protected data.
func (r *Result) tally(workers []*Worker, data *shared, setup *Setup) (wrong string) {
	var all, writes, carried, counted int64
	var squares float64
	for _, w := range workers {
		ops := w.last - w.first
		r.Ops, all, writes, carried = r.Ops+ops, all+w.done(), writes+w.writes, carried+w.carried
		squares += float64(ops) * float64(ops)
	}
	for i := range data.cells {
		counted += data.cells[i].lines[0].n
	}
	r.Fairness = float64(r.Ops) * float64(r.Ops) / (float64(len(workers)) * squares)
	// Allocations were counted over the warm-up too.
	r.Allocations = uint64(math.Round(float64(r.Allocations) * float64(r.Ops) / float64(max(all, 1))))
	switch {
	case writes != counted:
		return fmt.Sprintf("%d writes left the counter at %d", writes, counted)
	case carried != 0:
		return "what was received is not what was sent"
	case data.violated.Load():
		return "it let a goroutine through too soon"
	case setup.Verify != nil && !setup.Verify(all):
		return "its final state is wrong"
	}
	return ""
}
