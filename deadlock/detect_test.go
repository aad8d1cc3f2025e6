//go:build deadlock

package deadlock_test

import (
	"context"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// A log keeps the reports. Its lock is one that the detector watches.
type log struct {
	mu      mutex.Mutex
	reports []deadlock.Report
}

func record(t *testing.T) *log {
	l := new(log)
	deadlock.SetHandler(func(r deadlock.Report) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.reports = append(l.reports, r)
	})
	t.Cleanup(RejectReports)
	return l
}

// expect asserts the reports since the last call, each as "Kind held>wanted ...".
func (l *log) expect(t *testing.T, want ...string) []deadlock.Report {
	t.Helper()
	require.True(t, l.mu.TryLock())
	defer l.mu.Unlock()
	var got []string
	for _, r := range l.reports {
		text := r.Kind.String()
		for _, s := range r.Steps {
			text += fmt.Sprintf(" %s>%s", s.Holds, s.Wants)
		}
		got = append(got, text)
	}
	require.Equal(t, want, got)
	reports := l.reports
	l.reports = nil
	return reports
}

func named[T any](name string) *T {
	l := new(T)
	deadlock.SetName(l, name)
	return l
}

// An actor is a goroutine that makes the calls it is given, in a bubble.
type actor chan func()

func newActor(t *testing.T) actor {
	a := make(actor, 8)
	go func() {
		for f := range a {
			f()
		}
	}()
	t.Cleanup(func() { close(a) })
	return a
}

func (a actor) do(fs ...func()) actor {
	for _, f := range fs {
		a <- f
	}
	synctest.Wait()
	return a
}

// waits has a wait that lasts until it is cancelled, at the latest when the test ends.
func (a actor) waits(t *testing.T, f func(context.Context) error) context.CancelFunc {
	ctx, cancel := context.WithCancel(t.Context())
	a.do(func() { _ = f(ctx) })
	return cancel
}

func nest(locks ...sync.Locker) {
	for _, l := range locks {
		l.Lock()
		defer l.Unlock()
	}
}

func TestCycleIsReportedWhenTheLastBlocks(t *testing.T) {
	for _, n := range []int{2, 3, 50} {
		synctest.Test(t, func(t *testing.T) {
			found := record(t)
			locks, actors, want := make([]*mutex.Mutex, n), make([]actor, n), fmt.Sprintf("Cycle %d>0", n-1)
			for i := range n {
				locks[i] = named[mutex.Mutex](fmt.Sprint(i))
				actors[i] = newActor(t).do(locks[i].Lock)
			}
			for i := range n - 1 {
				actors[i].waits(t, locks[i+1].LockContext)
				want += fmt.Sprintf(" %d>%d", i, i+1)
			}
			found.expect(t)
			actors[n-1].waits(t, locks[0].LockContext)
			steps := found.expect(t, want)[0].Steps
			require.NotEqual(t, steps[0].Goroutine, steps[1].Goroutine)
			require.Contains(t, steps[0].WantedAt[0].Function, "actor.waits")
			require.Contains(t, steps[0].HeldAt[0].File, "detect_test.go")
		})
	}
}

func TestEveryCoveredLock(t *testing.T) {
	bounded := spinlock.NewBounded(1)
	deadlock.SetName(bounded, "b")
	m, r := named[monitor.Monitor]("b"), named[monitor.Region[int]]("b")
	ways := map[string]func(inside func()){
		"Monitor": m.Do,
		"Region":  func(inside func()) { r.Do(func(*int) { inside() }) },
	}
	for name, l := range map[string]sync.Locker{
		"TAS": named[spinlock.TAS]("b"), "CAS": named[spinlock.CAS]("b"), "Ticket": named[spinlock.Ticket]("b"),
		"MCS": named[spinlock.MCS]("b"), "Bounded": bounded.Locker(0), "embedded": named[struct{ mutex.Mutex }]("b"),
		"ReaderPriority": named[rwlock.ReaderPriority]("b"), "WriterPriority": named[rwlock.WriterPriority]("b"),
		"PhaseFair": named[rwlock.PhaseFair]("b").RLocker(), "Sharded": named[rwlock.Sharded]("b").RLocker(),
	} {
		ways[name] = func(inside func()) { l.Lock(); inside(); l.Unlock() }
	}
	for name, holding := range ways {
		t.Run(name, func(t *testing.T) {
			found, a := record(t), named[mutex.Mutex]("a")
			for range 1000 {
				a.Lock()
				holding(func() {})
				a.Unlock()
				holding(func() { nest(a) })
			}
			found.expect(t, "Order b>a a>b")
		})
	}
	require.Contains(t, Recovered(func() { deadlock.SetName(new(sync.Mutex), "x") }), "deadlock: SetName of a *sync.Mutex")
}

func TestOrderOfAnyLength(t *testing.T) {
	for _, n := range []int{3, 50} {
		found, locks := record(t), make([]*mutex.Mutex, n)
		for i := range locks {
			locks[i] = new(mutex.Mutex)
		}
		for i := range n - 1 {
			nest(locks[i], locks[i+1])
		}
		found.expect(t)
		nest(locks[n-1], locks[0])
		require.Len(t, found.reports, 1)
		require.Len(t, found.reports[0].Steps, n)
		require.Regexp(t, `^mutex\.Mutex #\d+ \(first used at detect_test\.go:\d+\)$`, found.reports[0].Steps[0].Holds)
	}
}

func TestTryAddsNoArcToWhatItTook(t *testing.T) {
	found := record(t)
	a, b, c := named[mutex.Mutex]("a"), named[mutex.Mutex]("b"), named[mutex.Mutex]("c")
	nest(a, b)
	nest(c, a)
	b.Lock()
	require.True(t, a.TryLock())
	b.Unlock()
	found.expect(t)
	nest(c)
	found.expect(t, "Order a>c c>a")
}

func TestEachKeyIsALock(t *testing.T) {
	found, k := record(t), named[mutex.Keyed[string]]("files")
	for _, keys := range []string{"xy", "yz", "xz", "yx", "yx"} {
		k.Lock(keys[:1])
		k.Lock(keys[1:])
		k.Unlock(keys[:1])
		k.Unlock(keys[1:])
	}
	found.expect(t, "Order files[y]>files[x] files[x]>files[y]")
}

type shelf struct {
	room  string
	place [2]float64
	open  any
}

func (shelf) GoString() string { panic("a method of the key was called") }

func TestKeyIsNamedWithoutItsMethods(t *testing.T) {
	found, k, m := record(t), named[mutex.Keyed[shelf]]("k"), named[mutex.Mutex]("m")
	key := shelf{"b", [2]float64{1, 2.5}, true}
	k.Lock(key)
	nest(m)
	k.Unlock(key)
	m.Lock()
	k.Lock(key)
	found.expect(t, "Order m>k[{room:b place:{1 2.5} open:true}] k[{room:b place:{1 2.5} open:true}]>m")
	k.Unlock(key)
	m.Unlock()
}

func TestNameGoesToTheLockThatLockTakes(t *testing.T) {
	type Store struct{ mutex.Mutex }
	type Row struct {
		*Store
		rwlock.PhaseFair
	}
	found, store := record(t), named[Store]("store")
	row := &Row{Store: store}
	deadlock.SetName(row, "row")
	nest(store, row)
	nest(row, store)
	found.expect(t, "Order row>store store>row")
}

func TestRelockAndNestedRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, m := record(t), named[mutex.Mutex]("m")
		a := newActor(t).do(m.Lock)
		for range 3 {
			a.waits(t, m.LockContext)()
		}
		found.expect(t, "Relock m>m")

		fair, eager := named[rwlock.PhaseFair]("fair"), named[rwlock.ReaderPriority]("eager")
		nest(eager.RLocker(), eager.RLocker())
		nest(eager.RLocker(), new(mutex.Mutex), eager.RLocker())
		found.expect(t)
		nest(fair.RLocker(), fair.RLocker())
		found.expect(t, "NestedRead fair>fair")

		newActor(t).do(fair.RLock).waits(t, fair.LockContext)
		newActor(t).do(eager.Lock).waits(t, eager.RLockContext)
		found.expect(t, "Relock fair>fair", "Relock eager>eager")
	})
}

func TestCycleThroughEveryReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw, m := record(t), named[rwlock.Sharded]("rw"), named[mutex.Mutex]("m")
		r1 := newActor(t).do(rw.RLock)
		newActor(t).do(rw.RLock, rw.RUnlock)
		newActor(t).do(rw.RLock)
		newActor(t).do(m.Lock).waits(t, rw.LockContext)
		r1.waits(t, m.LockContext)
		found.expect(t, "Cycle rw>m m>rw")
	})
}

func TestCycleThroughAQueuedWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw, m := record(t), named[rwlock.PhaseFair]("rw"), named[mutex.Mutex]("m")
		r1, r2 := newActor(t).do(rw.RLock), newActor(t).do(m.Lock)
		newActor(t).waits(t, rw.LockContext)
		r2.waits(t, rw.RLockContext)
		r1.waits(t, m.LockContext)
		r := found.expect(t, "Cycle rw>m m>rw rw>rw")[0]
		require.Contains(t, r.String(), fmt.Sprintf(`goroutine %d waits for "rw" as a writer`, r.Steps[2].Goroutine))
		require.Equal(t, 2, strings.Count(r.String(), " holds "))
		require.Equal(t, 2, strings.Count(r.DOT(), " held"))
	})
}

func TestFirstStepIsInEveryCycleThatItCloses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw, m := record(t), named[rwlock.PhaseFair]("rw"), named[mutex.Mutex]("m")
		last := newActor(t).do(m.Lock)
		for range 2 {
			newActor(t).do(rw.RLock).waits(t, m.LockContext)
		}
		found.expect(t)
		last.waits(t, rw.LockContext)
		found.expect(t, "Cycle m>rw rw>m")
	})
}

func TestUpgrades(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw, m := record(t), named[rwlock.PhaseFair]("rw"), named[mutex.Mutex]("m")
		first, second := newActor(t).do(m.Lock, rw.RLock), newActor(t).do(rw.RLock)
		first.waits(t, rw.Upgrade)
		second.waits(t, rw.Upgrade) // refused
		found.expect(t)
		second.waits(t, m.LockContext)()
		found.expect(t, "Cycle rw>m m>rw")
		second.do(rw.RUnlock)
		first.do(rw.Downgrade, rw.RUnlock, rw.Lock, rw.Unlock)
		found.expect(t)
	})
}

func TestMonitorWaiterNeedsTheMonitorBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, m, outer := record(t), named[monitor.Monitor]("m"), named[mutex.Mutex]("outer")
		c := m.NewCond()
		newActor(t).do(outer.Lock, m.Enter, c.Wait, m.Exit, outer.Unlock)
		signaller := newActor(t).do(m.Enter, c.Signal)
		found.expect(t)
		signaller.waits(t, outer.LockContext)()
		found.expect(t, "Cycle m>outer outer>m")
		signaller.do(m.Exit)
	})
}

func TestWaitsAndHoldsThatHaveEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, a, b := record(t), named[mutex.Mutex]("a"), named[rwlock.PhaseFair]("b")
		x, y := newActor(t).do(a.Lock), newActor(t).do(b.Lock)
		x.waits(t, b.LockContext)()
		y.waits(t, a.LockContext)()
		found.expect(t, "Order b>a a>b") // but no Cycle

		a.Unlock()
		b.Unlock()
		x.do(a.Lock, a.Unlock, b.RLock)
		y.do(b.RLock)
		b.RUnlock()
		b.RUnlock()
		x.do(b.Lock)
		found.expect(t) // others have released, so no Relock
	})
}

func TestContentionAndLongHoldsAreNoFinding(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found := record(t)
		var outer rwlock.PhaseFair
		var inner mutex.Mutex
		Each(16, func(id int) {
			for i := range 200 {
				l := []sync.Locker{&outer, outer.RLocker()}[min(1, (id+i)%4)]
				l.Lock()
				inner.Lock()
				if runtime.Gosched(); i == 100 {
					time.Sleep(24 * time.Hour)
				}
				inner.Unlock()
				l.Unlock()
			}
		})
		found.expect(t)
	})
}

func TestHandlerCanRecoverOrPanic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		t.Cleanup(RejectReports)
		var a, b mutex.Mutex
		victim, cancel := context.WithCancel(t.Context())
		deadlock.SetHandler(func(deadlock.Report) { cancel() })
		newActor(t).do(a.Lock, func() { time.Sleep(time.Second) }, func() { assert.Error(t, b.LockContext(victim)) }, a.Unlock)
		b.Lock()
		nest(&a)

		deadlock.SetHandler(func(r deadlock.Report) { panic(r.Kind) })
		require.PanicsWithValue(t, deadlock.Relock, b.Lock)
		b.Unlock()
		nest(&b)
	})
}

func TestEachCycleReachesTheHandler(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, a, b := record(t), named[mutex.Mutex]("same"), named[mutex.Mutex]("same")
		x, y := newActor(t).do(a.Lock), newActor(t).do(b.Lock)
		x.waits(t, b.LockContext)
		for range 3 {
			y.waits(t, a.LockContext)()
			synctest.Wait()
		}
		require.Len(t, found.reports, 3)
		require.NotEqual(t, found.reports[0].Steps[0].Holds, found.reports[0].Steps[0].Wants)
	})
}

func TestHandlersOwnLocksAreInNoCycle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		t.Cleanup(RejectReports)
		var a, b, logger mutex.Mutex
		var kinds []deadlock.Kind
		deadlock.SetHandler(func(r deadlock.Report) {
			logger.Lock()
			defer logger.Unlock()
			kinds = append(kinds, r.Kind)
			time.Sleep(time.Second)
		})
		nest(&a, &b)
		holder := newActor(t).do(a.Lock)
		newActor(t).do(func() { nest(&b, &a) })
		holder.do(func() { nest(&logger) }, a.Unlock)
		time.Sleep(time.Minute)
		require.Equal(t, []deadlock.Kind{deadlock.Order}, kinds)
	})
}

func TestUpgradeOfTwoReadHoldsIsARelock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw := record(t), named[rwlock.ReaderPriority]("rw")
		newActor(t).do(rw.RLock, rw.RLock).waits(t, rw.Upgrade)
		found.expect(t, "Relock rw>rw")
	})
}

func TestOrderFromEveryLockOfALockAll(t *testing.T) {
	found, x := record(t), named[mutex.Mutex]("x")
	var locks []deadlock.Locker
	for i := range 40 {
		locks = append(locks, named[mutex.Mutex](fmt.Sprint(i)))
	}
	unlock, err := deadlock.LockAll(t.Context(), locks...)
	require.NoError(t, err)
	nest(x)
	unlock()
	for i, l := range locks {
		nest(x, l)
		found.expect(t, fmt.Sprintf("Order x>%d %d>x", i, i))
	}
}

func TestKeepsNoLockAlive(t *testing.T) {
	type big struct {
		mutex.Mutex
		_ [1 << 20]byte
	}
	found, lasting := record(t), new(mutex.Mutex)
	var dropped []weak.Pointer[big]
	var keys mutex.Keyed[*big]
	for i := range 40 {
		// Each is in the other order from the last, whose address it may well have.
		a, b := new(big), new(big)
		if dropped = append(dropped, weak.Make(a), weak.Make(b)); i%2 == 0 {
			nest(a, lasting, b)
		} else {
			nest(b, lasting, a)
		}
		keys.Lock(a)
		keys.Lock(b)
		keys.Unlock(a)
		keys.Unlock(b)
		runtime.GC()
	}
	defer runtime.KeepAlive(&keys)
	runtime.GC()
	for _, p := range dropped {
		require.Nil(t, p.Value())
	}
	found.expect(t)
}

func TestMemoryIsBoundedByTheLiveLocks(t *testing.T) {
	found := record(t)
	var lasting mutex.Mutex
	var keys mutex.Keyed[int]
	before := Heap()
	for i := range Scale(40_000) {
		lasting.Lock()
		keys.Lock(i)
		keys.Unlock(i)
		nest(new(mutex.Mutex))
		lasting.Unlock()
		Each(1, func(int) { new(mutex.Mutex).Lock() }) // dropped while held
	}
	Until(func() bool { return Heap()-before < 4<<20 }) // the runtime's cleanups take their time
	found.expect(t)
	runtime.KeepAlive(&lasting)
	runtime.KeepAlive(&keys)
}
