package semaphore_test

import (
	"context"
	"fmt"
	"time"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

func ExampleWeighted() {
	memory := semaphore.NewWeighted(100) // megabytes
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()

	for _, size := range []int64{60, 200} {
		err := memory.Do(ctx, size, func() error {
			fmt.Println("working with", memory.InUse())
			return nil
		})
		if err != nil {
			fmt.Println(err)
		}
	}
	// Output:
	// working with 60
	// semaphore: request is larger than the size
}

func ExampleCounting() {
	var finished semaphore.Counting
	for range 3 {
		go finished.Signal()
	}
	for range 3 {
		finished.Wait()
	}
	fmt.Println(finished.Value())
	// Output: 0
}

func ExampleStrong() {
	printers := semaphore.NewStrong(2)
	printers.Wait()
	fmt.Println(printers.TryWait(), printers.TryWait())
	printers.Signal()
	fmt.Println(printers.Value())
	// Output:
	// true false
	// 1
}

func ExampleBinary() {
	var dirty semaphore.Binary
	dirty.Signal()
	dirty.Signal() // merges with the first
	fmt.Println(dirty.TryWait(), dirty.TryWait())
	// Output: true false
}

func ExampleFair() {
	workers := semaphore.NewFair[string](4)
	workers.SetMaxPerKey(3) // so that one tenant always leaves room for the rest
	workers.SetMaxWaiting(0)
	ctx := context.Background()

	for _, tenant := range []string{"noisy", "noisy", "noisy", "noisy", "quiet"} {
		fmt.Println(tenant, workers.Acquire(ctx, tenant, 1))
	}
	workers.Release("noisy", 3)
	for tenant, stats := range workers.Keys() {
		fmt.Println(tenant, "holds", stats.InUse)
	}
	// Output:
	// noisy <nil>
	// noisy <nil>
	// noisy <nil>
	// noisy semaphore: overloaded
	// quiet <nil>
	// quiet holds 1
}

func ExampleWeighted_Shutdown() {
	limit := semaphore.NewWeighted(8)
	if limit.TryAcquire(1) {
		go func() {
			defer limit.Release(1)
			fmt.Println("the last request has finished")
		}()
	}

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	fmt.Println("shutdown:", limit.Shutdown(ctx))
	fmt.Println(limit.Acquire(ctx, 1))
	// Output:
	// the last request has finished
	// shutdown: <nil>
	// semaphore: closed
}
