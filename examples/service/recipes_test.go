package main

import (
	"context"
	"time"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

// The code of the manual that is not part of the service. manual_test.go compares it with the pages.

// From the README.

var limit = semaphore.NewWeighted(64) // requests in progress

func init() {
	limit.SetMaxDelay(10 * time.Millisecond) // under lasting overload, shed whoever has waited longer
	limit.SetMaxWaiting(512)                 // and never queue more than this
}

func handle(ctx context.Context, work func() error) error {
	if err := limit.Acquire(ctx, 1); err != nil {
		return err // exactly ctx.Err(), or semaphore.ErrOverloaded: answer 503
	}
	defer limit.Release(1)
	return work()
}

// From docs/production.md.

func newAccounts() *semaphore.Fair[string] {
	accounts := semaphore.NewFair[string](workers)
	accounts.SetMaxPerKey(1) // accounts.Do(ctx, id, 1, work) now excludes others with that id
	accounts.SetMaxDelay(maxDelay)
	accounts.SetMaxWaiting(maxWaiting)
	return accounts
}

func follow(limit *semaphore.Weighted, sizes <-chan int64) {
	for size := range sizes {
		size = max(size, 1) // 0 would pause it
		limit.Resize(size)
		limit.SetMaxWaiting(int(size) * maxWaiting / workers)
	}
}
