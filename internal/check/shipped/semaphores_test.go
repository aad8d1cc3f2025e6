package shipped

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/semaphore"
)

type counting interface {
	Wait()
	TryWait() bool
	WaitContext(context.Context) error
	Signal()
	Value() int64
}

func limits(t *testing.T, s counting, size int64) {
	var inside atomic.Int64
	together(2+rand.N(3), func(int) {
		for range 1 + rand.N(2) {
			if anyhow(t, s.Wait, s.TryWait, s.WaitContext) {
				check(t, inside.Add(1) <= size, "too many are inside")
				dawdle()
				inside.Add(-1)
				s.Signal()
			}
		}
	})
	check(t, s.Value() == size, "a unit is lost or made up")
}

func TestCounting(t *testing.T) {
	size := 1 + rand.N[int64](2)
	limits(t, semaphore.NewCounting(size), size)
}
func TestStrong(t *testing.T) {
	size := 1 + rand.N[int64](2)
	limits(t, semaphore.NewStrong(size), size)
}
func TestBinary(t *testing.T) { limits(t, semaphore.NewBinary(true), 1) }

func TestCountingSignals(t *testing.T) {
	s := semaphore.NewCounting(0)
	together(6, func(i int) {
		if i%2 == 0 {
			dawdle()
			s.Signal()
		} else if !fickle(t, s.WaitContext) {
			s.Wait()
		}
	})
	check(t, s.Value() == 0, "a unit is made up")
}

func TestStrongKeepsOrder(t *testing.T) {
	s := semaphore.NewStrong(0)
	var wg sync.WaitGroup
	next := 0
	for i := range 3 {
		wg.Go(func() {
			s.Wait()
			check(t, next == i, "a waiter is overtaken")
			next++
			s.Signal()
		})
		awaitWaiters(s.Waiting, i+1)
	}
	s.Signal()
	wg.Wait()
}

// A limiter is what Weighted and Fair have in common.
type limiter interface {
	SetMaxDelay(time.Duration)
	SetMaxWaiting(int)
	Resize(int64)
	Shutdown(context.Context) error
	InUse() int64
	Waiting() int
}

const size = 3

// serves runs requests beside an operator, who sets a limit, resizes or shuts down.
func serves(t *testing.T, s limiter, acquire func(ctx context.Context, key int, n int64) error, release func(key int, n int64)) {
	var inside atomic.Int64
	var down atomic.Bool
	operate := []func(){
		func() {},
		func() { s.SetMaxWaiting(1) },
		func() { s.SetMaxDelay(100 * time.Microsecond) },
		func() { s.Resize(1); dawdle(); s.Resize(size) },
		func() {
			check(t, s.Shutdown(forever) == nil, "Shutdown failed")
			down.Store(true)
			check(t, inside.Load() == 0, "Shutdown did not wait")
		},
	}[rand.N(5)]
	together(4, func(i int) {
		if i == 0 {
			dawdle()
			operate()
			return
		}
		for range 1 + rand.N(2) {
			key, n, got := rand.N(2), 1+rand.N[int64](size), false
			request := func(ctx context.Context) error {
				err := acquire(ctx, key, n)
				if got = err == nil; errors.Is(err, semaphore.ErrOverloaded) || errors.Is(err, semaphore.ErrClosed) || errors.Is(err, semaphore.ErrTooLarge) {
					return nil
				}
				return err
			}
			if rand.N(2) == 0 {
				fickle(t, request)
			} else {
				check(t, request(forever) == nil, "a request failed")
			}
			if got {
				check(t, inside.Add(n) <= size && !down.Load(), "too many are inside")
				dawdle()
				inside.Add(-n)
				release(key, n)
			}
		}
	})
	check(t, s.InUse() == 0 && s.Waiting() == 0, "the semaphore is not left idle")
}

func TestWeighted(t *testing.T) {
	s := semaphore.NewWeighted(size)
	serves(t, s, func(ctx context.Context, rank int, n int64) error { return s.AcquirePriority(ctx, n, rank) }, func(_ int, n int64) { s.Release(n) })
}

func TestFair(t *testing.T) {
	s := semaphore.NewFair[int](size)
	serves(t, s, s.Acquire, s.Release)
}
