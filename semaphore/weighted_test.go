package semaphore_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const surplus = "semaphore: released more than held"

type acquirer interface {
	Acquire(ctx context.Context, n int64) error
}

func acquire(s acquirer, n int64) *locktest.Call {
	return locktest.Start(func(ctx context.Context) error { return s.Acquire(ctx, n) })
}

func TestWeightedAsALock(t *testing.T) {
	locktest.Run(t, locktest.Subject{Order: locktest.FIFO, Surplus: surplus, New: func(int) locktest.Lock {
		s := locktest.Behind[semaphore.Weighted]()
		s.Resize(5)
		return locktest.Lock{
			Lock:        func(int) { _ = s.Acquire(context.Background(), 3) },
			Unlock:      func(int) { s.Release(3) },
			TryLock:     func(int) bool { return s.TryAcquire(3) },
			LockContext: func(ctx context.Context) error { return s.Acquire(ctx, 3) },
			Waiting:     s.Waiting,
		}
	}})
}

func TestCancelledHeadAdmitsTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := semaphore.NewWeighted(10)
		require.True(t, s.TryAcquire(5))
		a, b, c := acquire(s, 10), acquire(s, 1), acquire(s, 1)
		locktest.Blocked(t, a, b, c)
		a.Cancel()
		locktest.Returned(t, context.Canceled, a)
		locktest.Returned(t, nil, b, c)
		require.EqualValues(t, 7, s.InUse())
	})
}

func TestBadAmounts(t *testing.T) {
	s, ctx := semaphore.NewWeighted(3), t.Context()
	require.True(t, s.TryAcquire(1))
	for _, n := range []int64{-1, math.MinInt64} {
		const weight, size = "semaphore: negative weight", "semaphore: negative size"
		require.PanicsWithValue(t, weight, func() { _ = s.Acquire(locktest.Dead(), n) })
		require.PanicsWithValue(t, weight, func() { _ = s.Do(ctx, n, ctx.Err) })
		require.PanicsWithValue(t, weight, func() { s.TryAcquire(n) })
		require.PanicsWithValue(t, weight, func() { s.Release(n) })
		require.PanicsWithValue(t, size, func() { s.Resize(n) })
		require.PanicsWithValue(t, size, func() { semaphore.NewWeighted(n) })
	}
	for _, n := range []int64{4, math.MaxInt64} {
		require.Equal(t, semaphore.ErrTooLarge, s.Acquire(ctx, n))
		require.Equal(t, context.Canceled, s.Acquire(locktest.Dead(), n))
		require.False(t, s.TryAcquire(n))
		require.PanicsWithValue(t, surplus, func() { s.Release(n) })
	}
	require.PanicsWithValue(t, "semaphore: nil function", func() { _ = s.Do(ctx, 1, nil) })
	require.EqualValues(t, 1, s.InUse())
	require.EqualValues(t, 3, s.Size())
}

func TestLargestSize(t *testing.T) {
	const most = int64(math.MaxInt64)
	s := semaphore.NewWeighted(most)
	require.PanicsWithValue(t, surplus, func() { s.Release(1) })
	require.NoError(t, s.Acquire(t.Context(), most))
	require.False(t, s.TryAcquire(1))
	s.Resize(0)
	require.Equal(t, most, s.InUse())
	s.Release(most)
	s.Resize(most)
	require.True(t, s.TryAcquire(most))
}

func TestResizeWakesAndTakesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := semaphore.NewWeighted(1)
		require.True(t, s.TryAcquire(1))
		a, b := acquire(s, 1), acquire(s, 1)
		s.Resize(3)
		locktest.Returned(t, nil, a, b)
		s.Resize(1)
		c := acquire(s, 1)
		for range 3 {
			locktest.Blocked(t, c)
			s.Release(1)
		}
		locktest.Returned(t, nil, c)
	})
}

func TestSizeZeroIsAPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s semaphore.Weighted
		large, gone, small := acquire(&s, 5), acquire(&s, 5), acquire(&s, 2)
		s.Resize(0)
		locktest.Blocked(t, large, gone, small)
		gone.Cancel()
		s.Resize(2)
		locktest.Returned(t, semaphore.ErrTooLarge, large)
		locktest.Returned(t, context.Canceled, gone)
		locktest.Returned(t, nil, small)
	})
}

func TestDoAlwaysReleases(t *testing.T) {
	s, ctx, failure := semaphore.NewWeighted(2), t.Context(), errors.New("failure")
	require.Equal(t, failure, s.Do(ctx, 2, func() error {
		require.EqualValues(t, 2, s.InUse())
		return failure
	}))
	require.PanicsWithValue(t, failure, func() { _ = s.Do(ctx, 2, func() error { panic(failure) }) })
	locktest.Each(1, func(int) { _ = s.Do(ctx, 2, func() error { runtime.Goexit(); return nil }) })
	require.Equal(t, context.Canceled, s.Do(locktest.Dead(), 1, func() error { return failure }))
	require.Zero(t, s.InUse())
}

func TestWeightedLinearizable(t *testing.T) {
	type state struct{ size, used int64 }
	type step = locktest.Step[state]
	locktest.Linearizable(t, 4, state{size: 4}, func() func(*locktest.Client[state]) {
		s := semaphore.NewWeighted(4)
		return func(c *locktest.Client[state]) {
			for range 10 {
				n, got := c.Int64N(4), false
				c.Do(func() step {
					ok := s.TryAcquire(n)
					got = ok
					return func(m state) (state, bool) {
						if n > m.size-m.used {
							return m, !ok
						}
						return state{m.size, m.used + n}, ok
					}
				})
				c.Do(func() step {
					if size := c.Int64N(12); size < 6 {
						s.Resize(size)
						return func(m state) (state, bool) { return state{size, m.used}, true }
					}
					used := s.InUse()
					return func(m state) (state, bool) { return m, m.used == used }
				})
				if got {
					c.Do(func() step {
						s.Release(n)
						return func(m state) (state, bool) { return state{m.size, m.used - n}, true }
					})
				}
			}
		}
	})
}
