// This program is written for sync and x/sync. The test changes only its imports
// and type names.
package main

import (
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/semaphore"
)

type queue struct {
	sync.Mutex
	filled *sync.Cond
	items  []int
}

func main() {
	const workers = 3
	ctx := context.Background()
	var limit *semaphore.Weighted = semaphore.NewWeighted(workers)
	var q queue
	q.filled = sync.NewCond(&q)
	drained := sync.Cond{L: &q.Mutex}

	var wg sync.WaitGroup
	wg.Go(func() {
		for i := range 100 {
			if err := limit.Acquire(ctx, 1); err != nil {
				panic(err)
			}
			go func() {
				defer limit.Release(1)
				q.Lock()
				defer q.Unlock()
				for len(q.items) > 0 {
					drained.Wait()
				}
				q.items = append(q.items, i)
				q.filled.Signal()
			}()
		}
	})
	sum := 0
	for range 100 {
		q.Lock()
		for len(q.items) == 0 {
			q.filled.Wait()
		}
		sum, q.items = sum+q.items[0], nil
		drained.Broadcast()
		q.Unlock()
	}
	wg.Wait()
	fmt.Println(sum, limit.Acquire(ctx, workers), limit.TryAcquire(1), q.TryLock())
}
