package rwlock_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// standard is the method set of sync.RWMutex.
type standard interface {
	sync.Locker
	TryLock() bool
	RLock()
	TryRLock() bool
	RUnlock()
	RLocker() sync.Locker
}

var _ standard = new(sync.RWMutex)

type lock interface {
	standard
	LockContext(context.Context) error
	RLockContext(context.Context) error
	Waiting() int
}

type downgrader interface{ Downgrade() }

type upgrader interface {
	Upgrade(context.Context) error
}

type policy int

const (
	readerPriority policy = iota
	writerPriority
	phaseFair
	noPolicy
)

type kind struct {
	name   string
	new    func() lock
	policy policy
}

// ordered are the kinds that promise an order.
var ordered = []kind{
	{"ReaderPriority", func() lock { return locktest.Behind[rwlock.ReaderPriority]() }, readerPriority},
	{"WriterPriority", func() lock { return locktest.Behind[rwlock.WriterPriority]() }, writerPriority},
	{"PhaseFair", func() lock { return locktest.Behind[rwlock.PhaseFair]() }, phaseFair},
	{"Sharded", func() lock { return locktest.Behind[rwlock.Sharded]() }, phaseFair},
	{"ShardedAlwaysSpreading", func() lock { return rwlock.NewEager() }, phaseFair},
}

var barging = []kind{
	{"RWMutex", func() lock { return locktest.Behind[rwlock.RWMutex]() }, noPolicy},
	{"Keyed", func() lock { return oneKey{locktest.Behind[rwlock.Keyed[string]](), "k"} }, noPolicy},
}

func each(t *testing.T, test func(*testing.T, kind)) {
	eachOf(t, slices.Concat(ordered, barging), test)
}

func eachOf(t *testing.T, kinds []kind, test func(*testing.T, kind)) {
	for _, k := range kinds {
		t.Run(k.name, func(t *testing.T) { test(t, k) })
	}
}

func eachInBubble(t *testing.T, test func(*testing.T, lock, policy)) {
	each(t, func(t *testing.T, k kind) {
		synctest.Test(t, func(t *testing.T) { test(t, k.new(), k.policy) })
	})
}

func eachOrdered(t *testing.T, test func(*testing.T, lock, policy)) {
	eachOf(t, ordered, func(t *testing.T, k kind) {
		synctest.Test(t, func(t *testing.T) { test(t, k.new(), k.policy) })
	})
}

func eachUpgrader(t *testing.T, test func(*testing.T, lock, upgrader, policy)) {
	for _, k := range ordered[:3] {
		t.Run(k.name, locktest.Bubble(func(t *testing.T) {
			l := k.new()
			test(t, l, l.(upgrader), k.policy)
		}))
	}
}

func requireIdle(t locktest.T, l lock) {
	t.Helper()
	require.Zero(t, l.Waiting())
	require.True(t, l.TryLock())
	require.False(t, l.TryRLock())
	l.Unlock()
}

func TestWriteLock(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		locktest.Run(t, locktest.Subject{
			New:     func(int) locktest.Lock { return locktest.Of(k.new()) },
			Order:   locktest.Queued,
			Surplus: "rwlock: Unlock of a lock that is not write-locked",
		})
	})
}

func TestTryRLockNeverFailsAmongReaders(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		l := k.new()
		locktest.Each(32, func(int) {
			for range locktest.Scale(2000) {
				if assert.True(t, l.TryRLock()) {
					l.RUnlock()
				}
			}
		})
		requireIdle(t, l)
	})
}

func TestRLockerTakesReadLocks(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		l := k.new()
		l.RLocker().Lock()
		l.RLocker().Lock()
		require.False(t, l.TryLock())
		locktest.Each(2, func(int) { l.RLocker().Unlock() })
		requireIdle(t, l)
	})
}

func TestMisuse(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		const notRead = "rwlock: RUnlock of a lock that is not read-locked"
		l := k.new()
		require.PanicsWithValue(t, notRead, l.RUnlock)
		l.Lock()
		require.PanicsWithValue(t, notRead, l.RUnlock)
		if u, ok := l.(upgrader); ok {
			upgrade := func() { _ = u.Upgrade(locktest.Dead()) }
			require.PanicsWithValue(t, "rwlock: Upgrade of a lock that is not read-locked", upgrade)
			defer require.PanicsWithValue(t, "rwlock: Upgrade of a lock that is not read-locked", upgrade)
		}
		if d, ok := l.(downgrader); ok {
			d.Downgrade()
			require.PanicsWithValue(t, "rwlock: Downgrade of a lock that is not write-locked", d.Downgrade)
		} else {
			l.Unlock()
			l.RLock()
		}
		require.PanicsWithValue(t, "rwlock: Unlock of a lock that is not write-locked", l.Unlock)
		l.RUnlock()
		requireIdle(t, l)
	})
}

func TestQueuedReaders(t *testing.T) {
	eachInBubble(t, func(t *testing.T, l lock, _ policy) {
		require.Equal(t, context.Canceled, l.RLockContext(locktest.Dead()))
		l.Lock()
		live := locktest.Start(l.RLockContext)
		locktest.NoGhosts(t, l.RLockContext, l.Waiting)
		dead := locktest.Start(l.RLockContext)
		dead.Cancel()
		l.Unlock()
		locktest.Returned(t, context.Canceled, dead)
		locktest.Returned(t, nil, live)
		l.RUnlock()
		requireIdle(t, l)
	})
}

func TestReadAllocations(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		if l := k.new(); locktest.CountsAllocations {
			require.Zero(t, testing.AllocsPerRun(100, func() { l.RLock(); l.RUnlock() }))
			l.Lock()
			locktest.WaitAllocations(t, func(ctx context.Context) error {
				defer l.Lock()
				defer l.RUnlock()
				return l.RLockContext(ctx)
			}, l.Unlock, l.Waiting)
		}
	})
}

func TestCancelMeetsAdmission(t *testing.T) {
	each(t, func(t *testing.T, k kind) {
		l := k.new()
		for round := range locktest.Scale(1000) {
			l.Lock()
			r, w := locktest.Go(l.RLockContext), locktest.Go(l.LockContext)
			locktest.Until(func() bool { return l.Waiting() == 2 })
			locktest.Race(round, r.Cancel, w.Cancel, l.Unlock)
			if r.Err() == nil {
				l.RUnlock()
			}
			if w.Err() == nil {
				l.Unlock()
			}
			requireIdle(t, l)
		}
	})
}

// Everything at once, while the processor count changes underneath.
func TestStorm(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	each(t, func(t *testing.T, k kind) {
		l := k.new()
		var a, b int64
		var writes atomic.Int64
		write := func() { a++; runtime.Gosched(); b++; writes.Add(1) }
		read := func() { seen := a; runtime.Gosched(); assert.Equal(t, seen, b) }
		locktest.Each(10, func(id int) {
			for round := range locktest.Scale(1000) {
				if id == 0 && round%100 == 0 {
					runtime.GOMAXPROCS(1 + round/100%4)
				}
				ctx, cancel := context.WithCancel(t.Context())
				if round%3 == 0 {
					go cancel()
				}
				visit(ctx, l, (id+round)%7, read, write)
				cancel()
			}
		})
		require.Equal(t, writes.Load(), a)
		requireIdle(t, l)
	})
}

func visit(ctx context.Context, l lock, way int, read, write func()) {
	u, upgrades := l.(upgrader)
	d, downgrades := l.(downgrader)
	switch {
	case way == 0 && l.LockContext(ctx) == nil, way == 1 && l.TryLock():
		write()
		l.Unlock()
		return
	case way == 2 && downgrades && l.LockContext(ctx) == nil:
		write()
		d.Downgrade()
	case way == 3 && l.RLockContext(ctx) == nil:
	default:
		l.RLock()
	}
	read()
	if way == 4 && upgrades && u.Upgrade(ctx) == nil {
		write()
		l.Unlock()
		return
	}
	l.RUnlock()
}

// A Try may also fail because of a writer who is queued but has not returned,
// which a sequential model cannot see. So one history has Try calls, and the
// other has those that wait.
func TestLinearizable(t *testing.T) {
	type step = locktest.Step[int] // the readers, or -1 for a writer
	each(t, func(t *testing.T, k kind) {
		for _, tries := range []bool{true, false} {
			locktest.Linearizable(t, 4, 0, func() func(*locktest.Client[int]) {
				l := k.new()
				return func(c *locktest.Client[int]) {
					for range 15 {
						got, writer := true, c.IntN(3) == 0
						c.Do(func() step {
							ok := acquire(l, writer, tries)
							got = ok
							return func(n int) (int, bool) {
								switch free := n == 0 || n > 0 && !writer; {
								case !free:
									return n, !ok
								case writer:
									return -1, ok
								default:
									return n + 1, ok
								}
							}
						})
						if d, ok := l.(downgrader); got && writer && ok {
							c.Do(func() step { d.Downgrade(); return func(n int) (int, bool) { return 1, n == -1 } })
						} else if got && writer {
							c.Do(func() step { l.Unlock(); return func(n int) (int, bool) { return 0, n == -1 } })
							continue
						}
						if got {
							c.Do(func() step { l.RUnlock(); return func(n int) (int, bool) { return n - 1, n > 0 } })
						}
					}
				}
			})
		}
	})
}

func acquire(l lock, writer, try bool) bool {
	switch {
	case try && writer:
		return l.TryLock()
	case try:
		return l.TryRLock()
	case writer:
		l.Lock()
	default:
		l.RLock()
	}
	return true
}
