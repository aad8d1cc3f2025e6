package semaphore_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A limiter is a Weighted or a Fair, with a class that is the rank or the key.
type limiter interface {
	Acquire(ctx context.Context, class int, n int64) error
	Release(class int, n int64)
	Resize(size int64)
	Shutdown(ctx context.Context) error
	LongestWait() time.Duration
	Stats() semaphore.Stats
}

type byRank struct{ *semaphore.Weighted }

func (s byRank) Acquire(ctx context.Context, rank int, n int64) error {
	return s.AcquirePriority(ctx, n, rank)
}

func (s byRank) Release(_ int, n int64) { s.Weighted.Release(n) }

// onBoth runs test on limiters of size 2, all of which class 0 holds.
func onBoth(name string, t *testing.T, test func(*testing.T, limiter)) {
	for kind, s := range map[string]limiter{"Weighted": byRank{semaphore.NewWeighted(2)}, "Fair": semaphore.NewFair[int](2)} {
		t.Run(kind+"/"+name, Bubble(func(t *testing.T) {
			require.NoError(t, s.Acquire(t.Context(), 0, 2))
			test(t, s)
		}))
	}
}

func queueAs(s limiter, class int) *Call {
	return Start(func(ctx context.Context) error { return s.Acquire(ctx, class, 1) })
}

func TestShutdown(t *testing.T) {
	onBoth("it fails the waiters, and waits for the last holder", t, func(t *testing.T, s limiter) {
		waiter, first, second := queueAs(s, 1), Start(s.Shutdown), Start(s.Shutdown)
		Returned(t, semaphore.ErrClosed, waiter, queueAs(s, 0))
		s.Release(0, 1)
		Blocked(t, first, second)
		require.Equal(t, semaphore.Stats{Size: 2, InUse: 1, Waits: 1}, s.Stats())
		require.Zero(t, s.LongestWait())
		s.Release(0, 1)
		Returned(t, nil, first, second, Start(s.Shutdown))
	})
	onBoth("one caller gives up alone", t, func(t *testing.T, s limiter) {
		patient := Start(s.Shutdown)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.Equal(t, context.DeadlineExceeded, s.Shutdown(ctx))
		Blocked(t, patient)
		s.Release(0, 2)
		Returned(t, nil, patient)
		require.Zero(t, s.Stats().Cancelled)
	})
	onBoth("a context that is done before the release fails", t, func(t *testing.T, s limiter) {
		c := Start(s.Shutdown)
		c.Cancel()
		s.Release(0, 2)
		Returned(t, context.Canceled, c)
	})
	onBoth("it closes even if its context is done", t, func(t *testing.T, s limiter) {
		s.Release(0, 2)
		require.Equal(t, context.Canceled, s.Shutdown(Dead()))
		Returned(t, semaphore.ErrClosed, queueAs(s, 0))
	})
	onBoth("a Resize does not end it", t, func(t *testing.T, s limiter) {
		c := Start(s.Shutdown)
		for _, size := range []int64{0, 4, 1} {
			s.Resize(size)
			s.Release(0, 0)
			Blocked(t, c)
		}
		s.Release(0, 2)
		Returned(t, nil, c)
	})
}

func TestLongestWait(t *testing.T) {
	onBoth("it shows a stall while it lasts", t, func(t *testing.T, s limiter) {
		time.Sleep(time.Second)
		require.Zero(t, s.LongestWait())
		c := queueAs(s, 0)
		for waited := time.Second; waited <= 30*time.Second; waited += time.Second {
			time.Sleep(time.Second)
			require.Equal(t, waited, s.LongestWait())
		}
		require.Zero(t, s.Stats().WaitTime)
		s.Release(0, 1)
		Returned(t, nil, c)
		require.Zero(t, s.LongestWait())
	})
	onBoth("it is that of the oldest, wherever that stands", t, func(t *testing.T, s limiter) {
		var calls []*Call
		for _, class := range []int{0, 3, -1, 5, 3, 0} {
			calls = append(calls, queueAs(s, class))
			time.Sleep(time.Second)
		}
		for i, c := range calls {
			require.Equal(t, time.Duration(len(calls)-i)*time.Second, s.LongestWait())
			c.Cancel()
			Returned(t, context.Canceled, c)
		}
	})
}

func TestShutdownSurvivesAContextThatPanics(t *testing.T) {
	FaultyContext(t, func() Obstacle {
		s := semaphore.NewWeighted(1)
		require.True(t, s.TryAcquire(1))
		return Obstacle{
			Call: s.Shutdown,
			Waiting: func() int { // s.Waiting does not count Shutdown, which queues in the step that closes s
				if s.TryAcquire(0) {
					return 0
				}
				return 1
			},
			Release: func() { s.Release(1) },
			Whole:   func() bool { return s.Shutdown(t.Context()) == nil },
		}
	})
}
