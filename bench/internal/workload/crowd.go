package workload

import (
	"context"
	"math/rand/v2"
	"runtime"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A Queue is a primitive that a crowd of goroutines waits on.
type Queue struct {
	Name string
	// New makes one that is closed. After open, everyone who waits gets through.
	New func() (wait func(context.Context), waiting func() int, open func())
}

// Queues returns one primitive for each way of queueing.
func Queues() []Queue {
	return []Queue{
		{"mutex.Mutex", func() (func(context.Context), func() int, func()) {
			l := new(mutex.Mutex)
			l.Lock()
			return func(ctx context.Context) {
				if l.LockContext(ctx) == nil {
					l.Unlock()
				}
			}, l.Waiting, l.Unlock
		}},
		{"monitor.Mesa", func() (func(context.Context), func() int, func()) {
			m := new(monitor.Monitor) // with waits of random rank
			c := m.NewCond()
			return func(ctx context.Context) {
				m.Do(func() { _ = c.WaitPriority(ctx, rand.Int()) })
			}, c.Waiting, func() { m.Do(c.Broadcast) }
		}},
		{"semaphore.Weighted", func() (func(context.Context), func() int, func()) {
			s := semaphore.NewWeighted(0)
			return func(ctx context.Context) {
				if s.Acquire(ctx, 1) == nil {
					s.Release(1)
				}
			}, s.Waiting, func() { s.Resize(1) }
		}},
	}
}

// A Cost is what a crowd took.
type Cost struct {
	Elapsed time.Duration
	Bytes   uint64 // allocated on the heap
}

// Crowd queues n goroutines, cancels half of them in random order, and lets the
// others through. Making the goroutines and their contexts is not counted.
func (q Queue) Crowd(n int) Cost {
	wait, waiting, open := q.New()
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
			wait(ctx)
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
	for waiting() < n {
		runtime.Gosched()
	}
	for _, cancel := range cancels[:n/2] {
		cancel()
	}
	open()
	done.Wait()
	elapsed := time.Since(began)
	runtime.ReadMemStats(&after)
	return Cost{elapsed, after.TotalAlloc - before.TotalAlloc}
}
