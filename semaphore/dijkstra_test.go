package semaphore_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

type dijkstra interface {
	Wait()
	WaitContext(context.Context) error
	TryWait() bool
	Signal()
	Value() int64
	Waiting() int
}

type kind struct {
	zero  func() dijkstra
	new   func(int64) dijkstra
	most  int64
	order locktest.Order
}

func eachKind(t *testing.T, test func(*testing.T, kind)) {
	for name, k := range map[string]kind{
		"Counting": {
			func() dijkstra { return locktest.Behind[semaphore.Counting]() },
			func(v int64) dijkstra { return semaphore.NewCounting(v) }, math.MaxInt64, locktest.Queued,
		},
		"Strong": {
			func() dijkstra { return locktest.Behind[semaphore.Strong]() },
			func(v int64) dijkstra { return semaphore.NewStrong(v) }, math.MaxInt64, locktest.FIFO,
		},
		"Binary": {
			func() dijkstra { return locktest.Behind[semaphore.Binary]() },
			func(v int64) dijkstra { return semaphore.NewBinary(v > 0) }, 1, locktest.FIFO,
		},
	} {
		t.Run(name, func(t *testing.T) { test(t, k) })
	}
}

func TestAsALock(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		locktest.Run(t, locktest.Subject{Order: k.order, New: func(int) locktest.Lock {
			s := k.zero()
			s.Signal()
			return locktest.Lock{
				Lock:        func(int) { s.Wait() },
				Unlock:      func(int) { s.Signal() },
				TryLock:     func(int) bool { return s.TryWait() },
				LockContext: s.WaitContext,
				Waiting:     s.Waiting,
			}
		}})
	})
}

func TestModel(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		locktest.Machine(t, func(t *rapid.T) {
			value := rapid.Int64Range(0, min(2, k.most)).Draw(t, "value")
			s := k.new(value)
			var queue []*locktest.Call
			signal := func(t *rapid.T, n int) {
				for range n { // with no pause between, so that wake-ups overlap
					s.Signal()
				}
				served := min(n, len(queue))
				locktest.Returned(t, nil, queue[:served]...)
				queue, value = queue[served:], min(value+int64(n-served), k.most)
			}
			wait := func(t *rapid.T) {
				if c := locktest.Start(s.WaitContext); value > 0 {
					locktest.Returned(t, nil, c)
					value--
				} else {
					queue = append(queue, c)
				}
			}
			t.Repeat(map[string]func(*rapid.T){
				"wait": wait, "wait again": wait, "wait once more": wait,
				"signal": func(t *rapid.T) { signal(t, 1+locktest.Pick(t, 3)) },
				"tick":   func(*rapid.T) { time.Sleep(600 * time.Microsecond) },
				"try": func(t *rapid.T) {
					require.Equal(t, value > 0, s.TryWait())
					value = max(0, value-1)
				},
				"cancel": func(t *rapid.T) {
					i := locktest.Pick(t, len(queue))
					queue[i].Cancel()
					locktest.Returned(t, context.Canceled, queue[i])
					queue = slices.Delete(queue, i, i+1)
				},
				"": func(t *rapid.T) {
					locktest.Blocked(t, queue...)
					require.Equal(t, value, s.Value())
					require.Equal(t, len(queue), s.Waiting())
				},
			})
			signal(t, len(queue))
		})
	})
}

func TestLinearizable(t *testing.T) {
	type step = locktest.Step[int64]
	eachKind(t, func(t *testing.T, k kind) {
		locktest.Linearizable(t, 4, 0, func() func(*locktest.Client[int64]) {
			s := k.zero()
			calls := []func() step{
				func() step {
					s.Signal()
					return func(v int64) (int64, bool) { return min(v+1, k.most), true }
				},
				func() step {
					ok := s.TryWait()
					return func(v int64) (int64, bool) { return max(0, v-1), ok == (v > 0) }
				},
				func() step {
					got := s.Value()
					return func(v int64) (int64, bool) { return v, got == v }
				},
			}
			return func(c *locktest.Client[int64]) {
				for range 30 {
					c.Do(calls[c.IntN(len(calls))])
				}
			}
		})
	})
}

func TestEverySignalIsTaken(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		s, room := k.zero(), semaphore.NewStrong(min(k.most, 5))
		locktest.Each(8, func(id int) {
			for range locktest.Scale(3000) {
				if id%2 == 0 {
					room.Wait()
					s.Signal()
				} else {
					s.Wait()
					room.Signal()
				}
			}
		})
		require.Zero(t, s.Value())
		require.Equal(t, min(k.most, 5), room.Value())
	})
}

func TestBadValues(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		s := k.new(math.MaxInt64)
		if k.most == 1 {
			s.Signal()
		} else {
			require.PanicsWithValue(t, "semaphore: value would overflow", s.Signal)
			require.PanicsWithValue(t, "semaphore: negative value", func() { k.new(-1) })
			require.PanicsWithValue(t, "semaphore: negative value", func() { k.new(math.MinInt64) })
		}
		require.Equal(t, k.most, s.Value())
		s.Wait()
		require.Equal(t, k.most-1, s.Value())
	})
}

func TestStrongPermitCannotBeStolen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s semaphore.Strong
		a := locktest.Start(s.WaitContext)
		s.Signal()
		require.False(t, s.TryWait())
		require.Zero(t, s.Value())
		locktest.Returned(t, nil, a)
	})
}

// Otherwise each waiter would start only when the one before it had run.
func TestCountingHandsSparePermitsOverAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const waiters = 8
		s := semaphore.NewCounting(0)
		var calls []*locktest.Call
		for range waiters {
			calls = append(calls, locktest.Start(s.WaitContext))
		}
		for range waiters + 1 {
			s.Signal()
		}
		require.Zero(t, s.Waiting())
		require.EqualValues(t, 1, s.Value())
		for _, c := range calls {
			locktest.Returned(t, nil, c)
		}
	})
}
