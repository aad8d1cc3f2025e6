package workload

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Cost is what a crowd took.
type Cost struct {
	Elapsed time.Duration
	Bytes   uint64 // allocated on the heap
}

// Crowd queues n goroutines, cancels half of them in random order, and lets the
// others through. Making the goroutines and their contexts is not counted.
func (q Queue) Crowd(n int) Cost {
	c := q.New(n)
	start := make(chan struct{})
	cancels := make([]context.CancelFunc, n)
	var ready, done sync.WaitGroup
	ready.Add(n)
	for i := range cancels {
		var ctx context.Context
		ctx, cancels[i] = context.WithCancel(context.Background())
		done.Go(func() {
			ctx.Done()
			ready.Done()
			<-start
			_ = c.Wait(ctx, i) // half of them are cancelled
		})
	}
	rand.Shuffle(n, func(i, j int) { cancels[i], cancels[j] = cancels[j], cancels[i] })
	ready.Wait()
	runtime.GC()
	runtime.GC() // the second empties the pools, so that no run lives off an earlier one

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	began := time.Now()
	close(start)
	for c.Waiting() < n {
		runtime.Gosched()
	}
	for _, cancel := range cancels[:n/2] {
		cancel()
	}
	c.Open()
	done.Wait()
	elapsed := time.Since(began)
	runtime.ReadMemStats(&after)
	return Cost{elapsed, after.TotalAlloc - before.TotalAlloc}
}

// overdue is longer than any lock lets a waiter be overtaken.
const overdue = 2 * time.Millisecond

// gather starts n goroutines that call wait, and returns when they have been in it for a while.
// The peers cannot count their waiters, so neither side is asked.
func gather(n int, wait func(id int)) (done *sync.WaitGroup) {
	var started sync.WaitGroup
	started.Add(n)
	done = new(sync.WaitGroup)
	for id := range n {
		done.Go(func() {
			started.Done()
			wait(id)
		})
	}
	started.Wait()
	time.Sleep(overdue)
	return done
}

// drain returns the time from release until all are done.
func drain(release func(), done *sync.WaitGroup) time.Duration {
	runtime.GC() // now, so that none is under way on the clock
	began := time.Now()
	release()
	done.Wait()
	return max(time.Since(began), 1)
}

// Backlog returns how long n waiters take to get through, once the queue opens.
// Each comes back to a lock twice more.
func (q Queue) Backlog(n int) time.Duration {
	c, turns := q.New(n), 1
	if c.isLock {
		turns = 3
	}
	return drain(c.Open, gather(n, func(id int) {
		for range turns {
			must(c.Wait(context.Background(), id))
		}
	}))
}

// CancelStorm returns how long n waiters take to leave, once the context that they share is cancelled.
func (q Queue) CancelStorm(n int) time.Duration {
	c := q.New(n)
	ctx, cancel := context.WithCancel(context.Background())
	return drain(cancel, gather(n, func(id int) {
		if c.Wait(ctx, id) == nil {
			panic(q.Name + " let a waiter through while it was closed")
		}
	}))
}

// Release returns how long the call takes that lets one overdue waiter through, beside
// goroutines that only compute. A call that yields waits out their time slices.
func (q Queue) Release(background int) time.Duration {
	var over atomic.Bool
	var busy sync.WaitGroup
	for range background {
		busy.Go(func() {
			for !over.Load() {
				compute(1000)
			}
		})
	}
	c := q.New(1)
	done := gather(1, func(id int) { must(c.Wait(context.Background(), id)) })
	began := time.Now()
	c.Open()
	took := time.Since(began)
	over.Store(true)
	done.Wait()
	busy.Wait()
	return max(took, 1)
}
