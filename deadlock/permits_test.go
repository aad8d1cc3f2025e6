//go:build deadlock

package deadlock_test

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A limiter is a Weighted, or one key of a Fair.
type limiter struct {
	weighted *semaphore.Weighted
	fair     *semaphore.Fair[string]
}

func (l limiter) Acquire(ctx context.Context, n int64) error {
	if l.fair != nil {
		return l.fair.Acquire(ctx, "key", n)
	}
	return l.weighted.Acquire(ctx, n)
}

func (l limiter) TryAcquire(n int64) bool {
	if l.fair != nil {
		return l.fair.TryAcquire("key", n)
	}
	return l.weighted.TryAcquire(n)
}

func (l limiter) Release(n int64) {
	if l.fair != nil {
		l.fair.Release("key", n)
	} else {
		l.weighted.Release(n)
	}
}

func (l limiter) one(ctx context.Context) error { return l.Acquire(ctx, 1) }

func eachLimiter(t *testing.T, checks deadlock.Check, size int64, test func(*scene, limiter)) {
	weighted, fair := semaphore.NewWeighted(size), semaphore.NewFair[string](size)
	deadlock.SetName(weighted, "limiter")
	deadlock.SetName(fair, "limiter")
	for name, l := range map[string]limiter{"Weighted": {weighted: weighted}, "Fair": {fair: fair}} {
		t.Run(name, func(t *testing.T) {
			checking(t, checks)
			test(newScene(t), l)
		})
	}
}

// leaky forgets to release on its error path.
func (l limiter) leaky(fail bool) error {
	if err := l.Acquire(context.Background(), 1); err != nil {
		return err
	}
	if fail {
		return errors.New("failed")
	}
	l.Release(1)
	return nil
}

func TestLeakedPermits(t *testing.T) {
	for _, checks := range []deadlock.Check{0, deadlock.Holds, deadlock.Permits, deadlock.Permits | deadlock.Holds} {
		eachLimiter(t, checks, 5, func(s *scene, l limiter) {
			for i := range 9 {
				s.start(func() { _ = l.leaky(i%3 == 0) })
			}
			s.start(func() { assert.True(s, l.TryAcquire(2)); s.block() })
			waiter := s.waits(l.one)
			s.waits(l.one)
			deadlock.SetTimeout(timeout)
			if checks&deadlock.Permits != 0 {
				r := s.next()
				require.Len(s, r.Steps, 3)
				require.Equal(s, waiter, r.Steps[0].Goroutine)
				require.Regexp(s, `(?s)3 permits of "limiter" acquired at.*limiter.leaky.*oldest [\d.]+.?s ago.*has ended.*2 permits.*chan receive`, r.String())
				require.NotContains(s, r.String(), "may be wrong")
				require.Regexp(s, `(?s) 3 held at permits_test.go.* 2 held at`, r.DOT())
				require.Regexp(s, `permits_test.go:\d+ from .*permits_test.go`, r.Signature(), "it looks through Acquire")
			}
			s.silent()
		})
	}
}

func TestPermitsAreStuckAgainOnlyAfterOneComesBack(t *testing.T) {
	for _, checks := range []deadlock.Check{deadlock.Permits, deadlock.Permits | deadlock.Holds} {
		eachLimiter(t, checks, 2, func(s *scene, l limiter) {
			deadlock.SetTimeout(timeout)
			require.True(s, l.TryAcquire(2))
			s.waits(l.one)
			last := s.waits(l.one)
			s.next()
			require.Contains(s, Recovered(func() { l.Release(3) }), "released more than")
			s.silent()
			l.Release(1)
			require.Equal(s, last, s.next().Steps[0].Goroutine)
			s.silent()
		})
	}
}

func TestPermitsWhoseCallersAllGiveUp(t *testing.T) {
	for _, checks := range []deadlock.Check{deadlock.Permits, deadlock.Permits | deadlock.Holds} {
		eachLimiter(t, checks, 1, func(s *scene, l limiter) {
			require.Error(s, l.leaky(true))
			s.givesUp(l.one)
			deadlock.SetTimeout(timeout)
			if checks&deadlock.Holds != 0 {
				require.Regexp(s, `(?s)gave up waiting for "limiter".*1 permit of.*leaky`, s.next().String())
				s.givesUp(l.one)
			}
			s.silent()
		})
	}
}

func TestQueueForPermitsThatMovesIsNoFinding(t *testing.T) {
	s := semaphore.NewWeighted(1)
	acquire, release := func(ctx context.Context) error { return s.Acquire(ctx, 1) }, func() { s.Release(1) }
	checking(t, deadlock.Permits|deadlock.Holds)
	require.Zero(t, movingQueue(t, acquire, release))
}

// One old permit does not make a finding of the first short wait behind a new one.
func TestPermitsAreTimedFromTheLastToGoOut(t *testing.T) {
	eachLimiter(t, deadlock.Permits|deadlock.Holds, 2, func(s *scene, l limiter) {
		const longer = 100 * time.Millisecond
		deadlock.SetTimeout(longer)
		require.True(s, l.TryAcquire(1))
		time.Sleep(longer)
		began := time.Now()
		require.True(s, l.TryAcquire(1))
		s.waits(l.one)
		s.next()
		require.GreaterOrEqual(s, time.Since(began), longer)
	})
}

func TestPermitsThatAreNotStuck(t *testing.T) {
	checking(t, deadlock.Permits|deadlock.Holds)
	s := newScene(t)
	paused := limiter{weighted: semaphore.NewWeighted(0)}
	s.waits(paused.one)

	ignored := limiter{weighted: semaphore.NewWeighted(1)}
	deadlock.Ignore(ignored.weighted)
	require.Error(t, ignored.leaky(true))
	s.waits(ignored.one)

	roomy := limiter{weighted: semaphore.NewWeighted(100)}
	require.Error(t, roomy.leaky(true))
	deadlock.SetTimeout(timeout)
	s.silent()
	for range 50 {
		require.NoError(t, roomy.one(t.Context()))
	}
	require.ErrorIs(t, roomy.Acquire(t.Context(), 101), semaphore.ErrTooLarge)
	require.False(t, roomy.TryAcquire(100))
	s.silent()
}

func TestPermitsThatOtherGoroutinesRelease(t *testing.T) {
	eachLimiter(t, deadlock.Permits, 2, func(s *scene, l limiter) {
		require.NoError(s, l.one(s.Context()))
		s.start(func() { _ = l.leaky(true) })
		s.start(func() { l.Release(1) }) // for the goroutine that started it, although the leak is newer
		s.waits(func(ctx context.Context) error { return l.Acquire(ctx, 2) })
		deadlock.SetTimeout(timeout)
		r := s.next()
		require.Len(s, r.Steps, 2)
		require.Contains(s, r.String(), "leaky")
		require.NotContains(s, r.String(), "may be wrong")
	})
	eachLimiter(t, deadlock.Permits, 2, func(s *scene, l limiter) {
		s.start(func() { _ = l.leaky(true) })
		s.start(func() { _ = l.one(s.Context()) })
		s.start(func() { l.Release(1) }) // as a pool's worker would
		s.waits(func(ctx context.Context) error { return l.Acquire(ctx, 2) })
		deadlock.SetTimeout(timeout)
		require.Regexp(s, `(?s)1 permit of.*leaky.*may be wrong`, s.next().String())
	})
}

func TestKeyThatWaitsForItself(t *testing.T) {
	checking(t, deadlock.Permits|deadlock.Holds)
	s, f := newScene(t), semaphore.NewFair[int](10)
	f.SetMaxPerKey(1)
	leaker := s.start(func() { f.TryAcquire(1, 1) })
	require.True(t, f.TryAcquire(2, 1))
	s.givesUp(func(ctx context.Context) error { return f.Acquire(ctx, 1, 1) })
	deadlock.SetTimeout(timeout)
	Until(func() bool { // the other keys' permits keep coming back
		require.NoError(t, f.Do(t.Context(), 3, 1, func() error { return nil }))
		return len(s.stuck) > 0
	})
	r := s.next()
	require.Len(t, r.Steps, 2)
	require.Equal(t, leaker, r.Steps[1].Goroutine)
	require.Regexp(t, `^semaphore\.Fair #\d+ \(first used at permits_test`, r.Steps[1].Holds)
}

func TestShutdownThatWaitsForALeak(t *testing.T) {
	checking(t, deadlock.Permits)
	s, l := newScene(t), limiter{weighted: semaphore.NewWeighted(5)}
	require.Error(t, l.leaky(true))
	s.waits(l.weighted.Shutdown)
	deadlock.SetTimeout(timeout)
	require.Contains(t, s.next().String(), "leaky")
}

func TestStructWithALockAndASemaphoreStandsForTheLock(t *testing.T) {
	found, m := record(t), named[mutex.Mutex]("m")
	both := named[struct {
		semaphore.Weighted
		mutex.Mutex
	}]("both")
	nest(m, both)
	nest(both, m)
	found.expect(t, "Order both>m m>both")
}

func TestPermitsKeepNoMemory(t *testing.T) {
	checking(t, deadlock.Permits|deadlock.Holds)
	lasting := semaphore.NewFair[int](2)
	lasting.TryAcquire(-1, 1)
	before := Heap()
	for i := range Scale(100_000) {
		lasting.TryAcquire(i, 1)
		lasting.Release(i, 1)
		semaphore.NewWeighted(1).TryAcquire(1) // dropped with its permit out
	}
	Until(func() bool { return Heap()-before < 4<<20 }) // the runtime's cleanups take their time
	runtime.KeepAlive(lasting)
}
