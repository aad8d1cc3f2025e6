package shipped

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"
	"time"
)

// together runs n goroutines to their end.
func together(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

// dawdle takes no time, or a little, or enough for a waiter to starve.
func dawdle() {
	switch rand.N(6) {
	case 0:
		runtime.Gosched()
	case 1:
		time.Sleep(20 * time.Microsecond)
	case 2:
		time.Sleep(1100 * time.Microsecond)
	}
}

// fickle calls wait with a context that is cancelled at some moment, and reports whether the wait succeeded.
func fickle(t *testing.T, wait func(context.Context) error) bool {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		dawdle()
		cancel()
	}()
	err := wait(ctx)
	check(t, err == nil || ctx.Err() != nil && errors.Is(err, ctx.Err()), "a wait failed, and not by its context")
	return err == nil
}

// anyhow waits in one of the three ways, and reports whether it succeeded.
func anyhow(t *testing.T, plain func(), try func() bool, cancellable func(context.Context) error) bool {
	switch rand.N(5) {
	case 0:
		return try()
	case 1, 2:
		return fickle(t, cancellable)
	}
	plain()
	return true
}

func check(t *testing.T, ok bool, problem string) {
	if !ok {
		t.Helper()
		t.Error(problem)
	}
}

// awaitWaiters returns when n goroutines are queued.
func awaitWaiters(waiting func() int, n int) {
	for waiting() < n {
		runtime.Gosched()
	}
}

var forever = context.Background()
