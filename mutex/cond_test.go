package mutex_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func newCond() *mutex.Cond {
	c := locktest.Behind[mutex.Cond]()
	c.L = new(mutex.Mutex)
	return c
}

func waitOn(c *mutex.Cond) func(context.Context) error {
	return func(ctx context.Context) error {
		c.L.Lock()
		defer c.L.Unlock()
		return c.WaitContext(ctx)
	}
}

func plainWaitOn(c *mutex.Cond) func(context.Context) error {
	return locktest.Plain(func() {
		c.L.Lock()
		defer c.L.Unlock()
		c.Wait()
	})
}

func TestCondModel(t *testing.T) {
	locktest.Machine(t, func(t *rapid.T) {
		c := newCond()
		var queue []*locktest.Call
		plain := map[*locktest.Call]bool{}
		wake := func(t *rapid.T, n int) {
			locktest.Returned(t, nil, queue[:n]...)
			queue = queue[n:]
		}
		broadcast := func(t *rapid.T) { c.Broadcast(); wake(t, len(queue)) }
		t.Repeat(map[string]func(*rapid.T){
			"wait":       func(*rapid.T) { queue = append(queue, locktest.Start(waitOn(c))) },
			"wait again": func(*rapid.T) { queue = append(queue, locktest.Start(waitOn(c))) },
			"plain wait": func(*rapid.T) {
				call := locktest.Start(plainWaitOn(c))
				queue, plain[call] = append(queue, call), true
			},
			"signal":    func(t *rapid.T) { c.Signal(); wake(t, min(1, len(queue))) },
			"broadcast": broadcast,
			"cancel, then signal": func(t *rapid.T) {
				i := locktest.Pick(t, len(queue))
				queue[i].Cancel()
				c.Signal()
				if !plain[queue[i]] {
					locktest.Returned(t, context.Canceled, queue[i])
					queue = slices.Delete(queue, i, i+1)
				}
				wake(t, min(1, len(queue)))
			},
			"": func(t *rapid.T) {
				locktest.Blocked(t, queue...)
				require.Equal(t, len(queue), c.Waiting())
			},
		})
		broadcast(t)
	})
}

func TestCondNeverSwallowsASignal(t *testing.T) {
	c := newCond()
	for round := range locktest.Scale(2000) {
		a := locktest.Go(waitOn(c))
		locktest.Until(func() bool { return c.Waiting() == 1 })
		b := locktest.Go(waitOn(c))
		locktest.Until(func() bool { return c.Waiting() == 2 })
		locktest.Race(round, a.Cancel, c.Signal)
		if a.Err() == nil {
			require.Equal(t, 1, c.Waiting(), "one signal wakes one waiter")
			c.Signal()
		}
		require.NoError(t, b.Err())
	}
}

func TestCancelledWaitReturnsWithItsLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m mutex.Mutex
		c := mutex.NewCond(&m)
		m.Lock()
		a := locktest.Start(c.WaitContext)
		m.Lock()
		a.Cancel()
		locktest.Blocked(t, a)
		m.Unlock()
		locktest.Returned(t, context.Canceled, a)
		require.True(t, m.Locked())
	})
}

type countingLocker struct{ calls int }

func (l *countingLocker) Lock()   { l.calls++ }
func (l *countingLocker) Unlock() { l.calls++ }

func TestDeadContextKeepsTheLock(t *testing.T) {
	var l countingLocker
	require.Equal(t, context.Canceled, mutex.NewCond(&l).WaitContext(locktest.Dead()))
	require.Zero(t, l.calls)
}

func TestBroadcastWakesEachWaiterOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, wakeUps := newCond(), 0
		for range 200 {
			go func() {
				c.L.Lock()
				defer c.L.Unlock()
				for range 2 {
					c.Wait()
					wakeUps++
				}
			}()
		}
		for want := 0; want < 400; want += 200 {
			synctest.Wait()
			require.Equal(t, want, wakeUps)
			require.Equal(t, 200, c.Waiting())
			c.Broadcast()
		}
	})
}

func TestCondLeavesNoGhosts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCond()
		live := locktest.Start(waitOn(c))
		locktest.NoGhosts(t, waitOn(c), c.Waiting)
		c.Signal()
		locktest.Returned(t, nil, live)
	})
}

func TestCondCrossesBubbles(t *testing.T) {
	c := newCond()
	meet := func(t *testing.T, pause func()) {
		a := locktest.Go(waitOn(c))
		locktest.Until(func() bool { return c.Waiting() == 1 })
		pause()
		c.Signal()
		require.NoError(t, a.Err())
	}
	for range 2 {
		meet(t, runtime.Gosched)
		synctest.Test(t, func(t *testing.T) { meet(t, func() { time.Sleep(time.Hour) }) })
	}
	meet(t, runtime.Gosched)
}

func TestCondTakesTurnsUnderAnyLocker(t *testing.T) {
	for _, l := range []sync.Locker{new(mutex.Mutex), new(sync.Mutex)} {
		c, turn, rounds := mutex.NewCond(l), 0, locktest.Scale(5000)
		locktest.Each(2, func(id int) {
			for range rounds {
				l.Lock()
				for turn%2 != id {
					c.Wait()
				}
				turn++
				l.Unlock()
				c.Signal()
			}
		})
		require.Equal(t, 2*rounds, turn)
	}
}

func TestCondAllocations(t *testing.T) {
	if c := newCond(); locktest.CountsAllocations {
		locktest.WaitAllocations(t, waitOn(c), c.Signal, c.Waiting)
		locktest.WaitAllocations(t, plainWaitOn(c), c.Signal, c.Waiting)
	}
}

// The order of plain waits is that of a sync.Cond, whose documentation promises none.
func TestPlainWaitsWakeInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCond()
		var queue []*locktest.Call
		for range 100 {
			queue = append(queue, locktest.Start(plainWaitOn(c)))
		}
		for i, call := range queue {
			c.Signal()
			locktest.Returned(t, nil, call)
			locktest.Blocked(t, queue[i+1:]...)
		}
	})
}

// The signaller never takes the lock, so under -race only the signal orders the two accesses.
func TestSignalHappensBeforeTheReturnOfAPlainWait(t *testing.T) {
	c, message := newCond(), 0
	call := locktest.Go(locktest.Plain(func() {
		c.L.Lock()
		c.Wait()
		message++
	}))
	locktest.Until(func() bool { return c.Waiting() == 1 })
	message++
	c.Signal()
	require.NoError(t, call.Err())
	require.Equal(t, 2, message)
}

// signalsThenPanics is a lock that is not held, at the moment of a signal.
type signalsThenPanics struct {
	sync.Locker
	c     *mutex.Cond
	other **locktest.Call
}

func (l signalsThenPanics) Unlock() {
	l.c.L = l.Locker
	*l.other = locktest.Start(waitOn(l.c))
	l.c.Signal()
	l.Locker.Unlock()
}

func TestWaitWithoutTheLockLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		require.PanicsWithValue(t, "mutex: wait on a Cond whose L is nil", new(mutex.Cond).Wait)

		c := mutex.NewCond((*mutex.Mutex)(nil))
		require.Panics(t, c.Wait)
		require.Zero(t, c.Waiting())

		c.L = new(mutex.Mutex)
		require.PanicsWithValue(t, "mutex: unlock of unlocked Mutex", c.Wait)
		require.Zero(t, c.Waiting())

		var other *locktest.Call
		c.L = signalsThenPanics{c.L, c, &other}
		require.PanicsWithValue(t, "mutex: unlock of unlocked Mutex", c.Wait)
		locktest.Returned(t, nil, other)
	})
}
