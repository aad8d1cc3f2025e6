package locktest

import (
	"context"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// requireIdle asserts that l has exactly one permit and no queue.
func requireIdle(t T, l Lock) {
	t.Helper()
	require.Zero(t, l.Waiting())
	require.True(t, l.TryLock(0))
	require.False(t, l.TryLock(1))
	l.Unlock(0)
}

func (s Subject) deadContext(t *testing.T) {
	l := s.New(2)
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	for round := range 100 {
		require.Equal(t, context.Canceled, l.LockContext(Dead()))
		require.Equal(t, context.DeadlineExceeded, l.LockContext(expired))

		// Done before the release, whether it has queued, is overdue, or has
		// only just begun.
		l.Lock(0)
		c := Go(l.LockContext)
		if round%3 > 0 {
			Blocked(t, c)
			time.Sleep(time.Duration(round%3-1) * time.Second)
		}
		c.Cancel()
		l.Unlock(0)
		Returned(t, context.Canceled, c)
		requireIdle(t, l)
	}
	var missing context.Context
	require.Regexp(t, "^[a-z]+: nil context$", Recovered(func() { _ = l.LockContext(missing) }))
	requireIdle(t, l)
}

// Recovered returns the value that f panics with, or nil.
func Recovered(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

func (s Subject) cancelMeetsGrant(t *testing.T) {
	l := s.New(3)
	for round := range Scale(1000) {
		l.Lock(0)
		a := Go(l.LockContext)
		Until(func() bool { return l.Waiting() == 1 })
		b := Go(l.LockContext)
		Until(func() bool { return l.Waiting() == 2 })

		Race(round, a.Cancel, func() { l.Unlock(0) })
		if err := a.Err(); err == nil {
			require.Equal(t, 1, l.Waiting(), "nil means held, so b still waits")
			l.Unlock(1)
		} else {
			require.Equal(t, context.Canceled, err)
		}
		require.NoError(t, b.Err())
		l.Unlock(2)
		requireIdle(t, l)
	}
}

func (s Subject) cancelStorm(t *testing.T) {
	const n = 12
	l := s.New(n)
	var entries atomic.Int64
	var count int64
	Each(n, func(id int) {
		for round := range Scale(400) {
			ctx, cancel := context.WithCancel(t.Context())
			if (id+round)%3 != 0 {
				go cancel()
			}
			if err := l.LockContext(ctx); err == nil {
				seen := count
				runtime.Gosched()
				count = seen + 1
				l.Unlock(id)
				entries.Add(1)
			} else {
				assert.Equal(t, context.Canceled, err)
			}
			cancel()
		}
	})
	require.Equal(t, entries.Load(), count)
	requireIdle(t, l)
}

func (s Subject) noGhosts(t *testing.T) {
	l := s.New(2)
	l.Lock(0)
	live := Start(l.LockContext)
	NoGhosts(t, l.LockContext, l.Waiting)
	l.Unlock(0)
	Returned(t, nil, live)
	l.Unlock(1)
}

// NoGhosts lets 100,000 waits time out behind one live waiter, in a bubble, and
// asserts that they leave nothing behind.
func NoGhosts(t *testing.T, wait func(context.Context) error, waiting func() int) {
	t.Helper()
	before := Heap()
	for range Scale(100_000) {
		ctx, cancel := context.WithTimeout(context.Background(), time.Microsecond)
		err := wait(ctx)
		cancel()
		if err != context.DeadlineExceeded { //nolint:errorlint // the promise is the very same error
			t.Fatalf("a wait that timed out returned %v", err)
		}
	}
	require.Equal(t, 1, waiting())
	require.Less(t, Heap()-before, int64(200<<10))
}
