//go:build deadlock

package deadlock_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// givesUp has a wait that ends once it is queued.
func (s *scene) givesUp(f func(context.Context) error) uint64 {
	ctx, cancel := context.WithCancel(s.Context())
	errs := make(chan error)
	id := s.start(func() { errs <- f(ctx) })
	cancel()
	require.ErrorIs(s, <-errs, context.Canceled)
	return id
}

func TestHoldWhoseCallersAllGiveUp(t *testing.T) {
	for _, checks := range []deadlock.Check{0, deadlock.Holds} {
		t.Run("", func(t *testing.T) {
			checking(t, checks)
			s, m := newScene(t), named[mutex.Mutex]("m")
			holder := s.start(func() { m.Lock(); s.block() })
			first := s.givesUp(m.LockContext)
			s.givesUp(m.LockContext)
			deadlock.SetTimeout(timeout)
			if checks != 0 {
				r := s.next()
				require.Equal(t, []uint64{first, holder}, []uint64{r.Steps[0].Goroutine, r.Steps[1].Goroutine})
				require.Regexp(t, `(?s)held for longer.*gave up waiting for "m".*holds "m", taken [\d.]+m?s ago at.*chan receive`, r.String())
				require.Regexp(t, `(?s)gave up.*since [\d.]+m?s ago`, r.DOT())
				require.Contains(t, r.Signature(), "holds_test.go")
				s.givesUp(m.LockContext)
			}
			s.silent()
		})
	}
}

func TestHoldIsTimedFromItsStart(t *testing.T) {
	checking(t, deadlock.Holds)
	s, m := newScene(t), new(mutex.Mutex)
	const longer = 100 * time.Millisecond
	deadlock.SetTimeout(longer)
	began := time.Now()
	s.start(m.Lock)
	s.givesUp(m.LockContext)
	s.next()
	require.GreaterOrEqual(t, time.Since(began), longer)

	// The next hold is waited for by one who queued before it began.
	second := s.waits(m.LockContext)
	third := s.waits(m.LockContext)
	m.Unlock()
	r := s.next()
	require.Equal(t, []uint64{third, second}, []uint64{r.Steps[0].Goroutine, r.Steps[1].Goroutine})
	require.NotContains(t, r.String(), "gave up")
}

// movingQueue keeps a queue of n moving so that the last waits for twice the timeout, and returns
// the reports. It starts again with a longer timeout if the machine has stalled a hold for that long.
func movingQueue(t *testing.T, lock func(context.Context) error, unlock func()) (reports int) {
	const n = 60
	for limit := 100 * time.Millisecond; ; limit *= 2 {
		var longest time.Duration
		t.Run("", func(t *testing.T) {
			s, turns := newScene(t), make(chan bool)
			require.NoError(t, lock(t.Context()))
			for range n {
				s.start(func() { _ = lock(context.Background()); turns <- true })
			}
			unlock() // so that no hold is older than the timeout when that is set
			last := time.Now()
			<-turns
			unlock()
			deadlock.SetTimeout(limit)
			for range n - 1 {
				<-turns
				time.Sleep(2 * limit / n)
				now := time.Now()
				unlock()
				longest, last = max(longest, time.Since(last)), now
			}
			reports = len(s.stuck)
		})
		if longest < limit {
			return reports
		}
	}
}

func TestQueueThatMovesIsNoFinding(t *testing.T) {
	var m mutex.Mutex
	checking(t, deadlock.Holds)
	require.Zero(t, movingQueue(t, m.LockContext, m.Unlock))
}

func TestHoldsThatNobodyWaitsFor(t *testing.T) {
	checking(t, deadlock.Holds)
	s := newScene(t)
	var alone, ignored, ended mutex.Mutex
	s.start(alone.Lock)
	require.False(t, alone.TryLock())

	deadlock.Ignore(&ignored)
	s.start(ignored.Lock)
	s.givesUp(ignored.LockContext)

	s.start(ended.Lock)
	s.givesUp(ended.LockContext)
	ended.Unlock()
	s.start(ended.Lock)

	var shared, upgraded rwlock.PhaseFair
	s.start(shared.RLock)
	s.start(shared.RLock)
	s.start(func() { upgraded.RLock(); _ = upgraded.Upgrade(s.Context()) })

	m := new(monitor.Monitor)
	s.start(func() { m.Do(func() { _ = m.NewCond().WaitContext(s.Context()) }) })
	s.start(func() { m.Do(s.block) })

	deadlock.SetTimeout(timeout)
	s.silent()
}

func TestHoldsOfReaders(t *testing.T) {
	s, rw := newScene(t), named[rwlock.PhaseFair]("rw")
	s.start(rw.RLock) // before the check is on
	checking(t, deadlock.Holds)
	s.start(rw.RLock)
	s.givesUp(rw.LockContext)
	Heap() // collects, now that only the scene has the lock
	deadlock.SetTimeout(timeout)
	require.Len(t, s.next().Steps, 3)
	s.silent()

	deadlock.SetTimeout(0)
	rw = named[rwlock.PhaseFair]("unknown")
	s.start(rw.RLock)
	s.start(rw.RLock)
	rw.RUnlock()
	s.waits(rw.LockContext)
	deadlock.SetTimeout(timeout)
	require.Contains(t, s.next().String(), "unknown readers")
}

// A moody context panics in the nth call of its methods.
type moody struct {
	context.Context
	n *int
}

func (c moody) call() {
	if *c.n--; *c.n == 0 {
		panic("context")
	}
}

func (c moody) Err() error            { c.call(); return c.Context.Err() }
func (c moody) Done() <-chan struct{} { c.call(); return c.Context.Done() }
func (moody) Value(any) any           { panic("Value") }

func TestContextThatPanicsLeavesNoHold(t *testing.T) {
	found, k, rw := record(t), new(mutex.Keyed[int]), new(rwlock.PhaseFair)
	m := new(mutex.Mutex)
	for _, c := range []struct {
		lock   func(context.Context) error
		unlock func()
	}{
		{m.LockContext, m.Unlock}, {rw.LockContext, rw.Unlock}, {rw.RLockContext, rw.RUnlock},
		{func(ctx context.Context) error { return k.LockContext(ctx, 1) }, func() { k.Unlock(1) }},
	} {
		for n, panicked := 1, true; panicked; n++ {
			left := n
			what := Recovered(func() { _ = c.lock(moody{t.Context(), &left}); c.unlock() })
			panicked = left <= 0
			require.Equal(t, panicked, what == "context")
			require.NoError(t, c.lock(t.Context()))
			c.unlock()
			found.expect(t) // a hold that was left behind would make that a Relock
		}
	}
}
