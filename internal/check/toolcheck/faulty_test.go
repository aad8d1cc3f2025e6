package toolcheck_test

import (
	"context"
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// The conformance suite has the same check for every lock and semaphore. These calls hold
// something while they wait, or must hold it again when they return.
func TestAContextThatPanicsLosesNothing(t *testing.T) {
	cases := map[string]func() locktest.Obstacle{
		"Cond": func() locktest.Obstacle {
			m := new(mutex.Mutex)
			c := mutex.NewCond(m)
			return insideOf(locktest.Of(m), c.WaitContext, c.Waiting, c.Signal)
		},
		"Await": func() locktest.Obstacle {
			var m monitor.Monitor
			var ready, asked atomic.Bool
			await := func(ctx context.Context) error {
				return m.Await(ctx, func() bool { asked.Store(true); return ready.Load() })
			}
			return insideOf(door(&m), await, count(&asked), func() { ready.Store(true) })
		},
		"When": func() locktest.Obstacle {
			var r monitor.Region[bool]
			return locktest.Obstacle{
				Call:    func(ctx context.Context) error { return r.When(ctx, func(b *bool) bool { return *b }, func(*bool) {}) },
				Waiting: r.Waiting, Release: func() { r.Do(func(b *bool) { *b = true }) },
				Whole: func() bool { r.Do(func(*bool) {}); return true },
			}
		},
		"Cyclic": func() locktest.Obstacle {
			c := barrier.NewCyclic(2, nil)
			return locktest.Obstacle{
				Call:    func(ctx context.Context) error { _, err := c.Await(ctx); return err },
				Waiting: c.Waiting, Whole: func() bool { return c.Waiting() == 0 },
			}
		},
	}
	for _, d := range []monitor.Discipline{monitor.Mesa, monitor.Hoare} {
		cases[fmt.Sprint("Wait/", d)] = func() locktest.Obstacle {
			m := monitor.New(d)
			c := m.NewCond()
			return insideOf(door(m), c.WaitContext, c.Waiting, c.Signal)
		}
	}
	for name, fresh := range map[string]func() rwLock{
		"RWMutex": func() rwLock { return new(rwlock.RWMutex) }, "PhaseFair": func() rwLock { return new(rwlock.PhaseFair) },
		"Sharded": func() rwLock { return new(rwlock.Sharded) },
	} {
		cases[name+"/writer behind a reader"] = func() locktest.Obstacle {
			l := fresh()
			l.RLock()
			return locktest.Obstacle{Call: l.LockContext, Undo: l.Unlock, Waiting: l.Waiting, Release: l.RUnlock, Whole: l.TryLock}
		}
		cases[name+"/reader behind a writer"] = func() locktest.Obstacle {
			l := fresh()
			l.Lock()
			return locktest.Obstacle{Call: l.RLockContext, Undo: l.RUnlock, Waiting: l.Waiting, Release: l.Unlock, Whole: l.TryLock}
		}
	}
	// A key that stays in its table stays reachable.
	cases["mutex.Keyed"] = func() locktest.Obstacle {
		k, key := new(mutex.Keyed[*string]), new(string)
		k.Lock(key)
		return locktest.Obstacle{
			Call: func(ctx context.Context) error { return k.LockContext(ctx, key) }, Waiting: k.Waiting,
			Undo: func() { k.Unlock(key) }, Release: func() { k.Unlock(key) }, Whole: func() bool { return forgets(k, &key) },
		}
	}
	cases["rwlock.Keyed"] = func() locktest.Obstacle {
		k, key := new(rwlock.Keyed[*string]), new(string)
		k.RLock(key)
		return locktest.Obstacle{
			Call: func(ctx context.Context) error { return k.LockContext(ctx, key) }, Waiting: k.Waiting,
			Undo: func() { k.Unlock(key) }, Release: func() { k.RUnlock(key) }, Whole: func() bool { return forgets(k, &key) },
		}
	}
	for name, fresh := range cases {
		t.Run(name, func(t *testing.T) { locktest.FaultyContext(t, fresh) })
	}
}

// forgets drops the caller's reference to a key, and reports whether the table had none.
func forgets(table any, key **string) bool {
	defer runtime.KeepAlive(table)
	reference := weak.Make(*key)
	*key = nil
	runtime.GC()
	return reference.Value() == nil
}

type rwLock interface {
	Lock()
	LockContext(context.Context) error
	TryLock() bool
	Unlock()
	RLock()
	RLockContext(context.Context) error
	RUnlock()
	Waiting() int
}

func door(m *monitor.Monitor) locktest.Lock {
	return locktest.Lock{Lock: func(int) { m.Enter() }, Unlock: func(int) { m.Exit() }, TryLock: func(int) bool { return m.TryEnter() }}
}

func count(b *atomic.Bool) func() int {
	return func() int { return map[bool]int{true: 1}[b.Load()] }
}

// insideOf is a wait that is made with l held, by a caller who has deferred the unlock.
func insideOf(l locktest.Lock, wait func(context.Context) error, waiting func() int, signal func()) locktest.Obstacle {
	return locktest.Obstacle{
		Call: func(ctx context.Context) error {
			l.Lock(0)
			defer l.Unlock(0)
			return wait(ctx)
		},
		Waiting: waiting,
		Release: func() { l.Lock(0); signal(); l.Unlock(0) },
		Whole:   func() bool { return l.TryLock(0) },
	}
}

// A readsLock is a context whose Err takes a read lock.
type readsLock struct {
	context.Context
	lock rwLock
}

func (r readsLock) Err() error {
	r.lock.RLock()
	defer r.lock.RUnlock()
	return r.Context.Err()
}

// A writer who has stopped the readers must not then call a method that waits among them.
func TestErrMayReadLockWhatOnlyReadersHold(t *testing.T) {
	for _, fraction := range []int{0, 1} {
		defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(fraction))
		for _, l := range []rwLock{new(rwlock.RWMutex), new(rwlock.PhaseFair)} {
			l.RLock()
			c := locktest.Go(func(ctx context.Context) error { return l.LockContext(readsLock{ctx, l}) })
			locktest.Until(func() bool { return l.Waiting() == 1 })
			c.Cancel()
			require.ErrorIs(t, c.Err(), context.Canceled)

			// The last reader leaves while the writer spins, or soon after.
			for round := range 100 {
				locktest.Race(round, l.RUnlock, func() { assert.NoError(t, l.LockContext(readsLock{t.Context(), l})) })
				l.Unlock()
				l.RLock()
			}
		}
	}
}
