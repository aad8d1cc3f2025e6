package semaphore_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const keySurplus = "semaphore: released more than the key holds"

type keyStats = semaphore.KeyStats

func acquireKey[K comparable](s *semaphore.Fair[K], key K, n int64) *Call {
	return Start(func(ctx context.Context) error { return s.Acquire(ctx, key, n) })
}

// withFair runs test on a Fair of which key "holder" has everything.
func withFair(name string, t *testing.T, size int64, test func(*testing.T, *semaphore.Fair[string])) {
	t.Run(name, Bubble(func(t *testing.T) {
		s := semaphore.NewFair[string](size)
		defer s.Close()
		require.True(t, s.TryAcquire("holder", size))
		test(t, s)
	}))
}

func TestFairAsALock(t *testing.T) {
	for name, setUp := range map[string]func(*semaphore.Fair[string]){
		"of size 1": func(s *semaphore.Fair[string]) { s.Resize(1) },
		"for a key": func(s *semaphore.Fair[string]) {
			s.Resize(5)
			s.SetMaxPerKey(1)
			s.SetMaxWaiting(1 << 20)
			s.SetMaxDelay(math.MaxInt64)
		},
	} {
		t.Run(name, func(t *testing.T) {
			Run(t, Subject{Order: FIFO, Surplus: keySurplus, New: func(int) Lock {
				s := Behind[semaphore.Fair[string]]()
				setUp(s)
				acquire := func(ctx context.Context) error { return s.Acquire(ctx, "key", 1) }
				return Lock{
					Lock: func(int) { _ = acquire(context.Background()) }, Unlock: func(int) { s.Release("key", 1) },
					TryLock: func(int) bool { return s.TryAcquire("key", 1) }, LockContext: acquire, Waiting: s.Waiting,
				}
			}})
		})
	}
}

func TestFairOrder(t *testing.T) {
	withFair("the key that holds the least is next", t, 3, func(t *testing.T, s *semaphore.Fair[string]) {
		more, a1, a2, b := acquireKey(s, "holder", 1), acquireKey(s, "a", 1), acquireKey(s, "a", 1), acquireKey(s, "b", 1)
		for _, next := range []*Call{a1, b, more} {
			s.Release("holder", 1)
			Returned(t, nil, next)
		}
		Blocked(t, a2)
	})
	withFair("equal keys take turns", t, 1, func(t *testing.T, s *semaphore.Fair[string]) {
		var order string
		for _, name := range []string{"a1", "a2", "a3", "b1", "b2", "c1"} {
			Start(func(ctx context.Context) error {
				return s.Do(ctx, name[:1], 1, func() error { order += name; return nil })
			})
		}
		s.Release("holder", 1)
		synctest.Wait()
		require.Equal(t, "a1b1c1a2b2a3", order)
	})
	withFair("a full queue refuses the newest of the longest", t, 1, func(t *testing.T, s *semaphore.Fair[string]) {
		s.SetMaxWaiting(3)
		a1, a2, a3 := acquireKey(s, "a", 1), acquireKey(s, "a", 1), acquireKey(s, "a", 1)
		b := acquireKey(s, "b", 1)
		Returned(t, semaphore.ErrOverloaded, a3, acquireKey(s, "b", 1), acquireKey(s, "a", 1))
		c := acquireKey(s, "c", 1)
		Returned(t, semaphore.ErrOverloaded, a2, acquireKey(s, "d", 1))
		Blocked(t, a1, b, c)
		require.EqualValues(t, 5, s.Stats().Refused)
	})
	withFair("a key that waits for itself holds up nobody", t, 3, func(t *testing.T, s *semaphore.Fair[string]) {
		s.Release("holder", 2)
		s.SetMaxPerKey(1)
		s.SetMaxWaiting(1)
		again := acquireKey(s, "holder", 1)
		Returned(t, nil, acquireKey(s, "a", 1))
		require.True(t, s.TryAcquire("b", 1))
		s.Release("a", 1)
		Blocked(t, again)
		s.Release("holder", 1)
		Returned(t, nil, again)
	})
}

// Light keys always have a waiter, and one of them always holds less than the heavy key, or as little.
func TestAHeavyRequestDoesNotStarve(t *testing.T) {
	const size, hold = 8, 10 * ms
	for _, kept := range []int64{0, 1} {
		synctest.Test(t, func(t *testing.T) {
			s := semaphore.NewFair[int](size)
			defer s.Close()
			require.True(t, s.TryAcquire(-1, kept))
			for client := range 24 {
				Go(func(ctx context.Context) error {
					for s.Do(ctx, client%4, 1, func() error { time.Sleep(hold + time.Duration(client)); return nil }) == nil {
					}
					return nil
				})
			}
			time.Sleep(5 * hold)
			heavy := acquireKey(s, -1, 6)
			time.Sleep(15 * hold)
			Returned(t, nil, heavy)
			s.Release(-1, kept+6)
			require.NoError(t, s.Shutdown(t.Context()))
		})
	}
}

func TestARequestThatCannotFitBesideItsKeyStopsNobody(t *testing.T) {
	withFair("size 4", t, 4, func(t *testing.T, s *semaphore.Fair[string]) {
		s.Release("holder", 3)
		heavy := acquireKey(s, "holder", 4)
		for range 100 {
			require.True(t, s.TryAcquire("a", 1))
			s.Release("a", 1)
		}
		s.Release("holder", 1)
		Returned(t, nil, heavy)
	})
}

func TestFairShedsEachKeyByItself(t *testing.T) {
	withFair("the noisy key is shed, and the quiet one is not", t, 1, func(t *testing.T, s *semaphore.Fair[string]) {
		s.SetMaxDelay(target)
		old := []*Call{acquireKey(s, "noisy", 1), acquireKey(s, "noisy", 1)}
		time.Sleep(10 * target)
		quiet := []*Call{acquireKey(s, "quiet", 1), acquireKey(s, "quiet", 1)}
		time.Sleep(10 * target)
		Blocked(t, old...)
		young := acquireKey(s, "noisy", 1)
		Returned(t, semaphore.ErrOverloaded, old...)
		Blocked(t, append(quiet, young)...)
		require.EqualValues(t, 2, s.Stats().Refused)
	})
	withFair("its newest waiter keeps its turn for 20 times the target", t, 1, func(t *testing.T, s *semaphore.Fair[string]) {
		s.SetMaxDelay(target)
		old := acquireKey(s, "a", 1)
		time.Sleep(10 * target)
		newest := acquireKey(s, "a", 1)
		time.Sleep(10 * target)
		acquireKey(s, "b", 1)
		Returned(t, semaphore.ErrOverloaded, old)
		Blocked(t, newest)
		time.Sleep(11 * target)
		acquireKey(s, "c", 1)
		Returned(t, semaphore.ErrOverloaded, newest)
	})
	withFair("the old get what would be idle, within the cap", t, 3, func(t *testing.T, s *semaphore.Fair[string]) {
		s.SetMaxDelay(target)
		s.SetMaxPerKey(2)
		a, b, c := acquireKey(s, "a", 1), acquireKey(s, "a", 1), acquireKey(s, "a", 1)
		time.Sleep(21 * target)
		s.Release("holder", 3)
		Returned(t, nil, a, b)
		Returned(t, semaphore.ErrOverloaded, c)
	})
}

func TestFairMisuse(t *testing.T) {
	s, ctx := semaphore.NewFair[any](3), t.Context()
	require.True(t, s.TryAcquire("a", 1) && s.TryAcquire("b", 1))
	for _, call := range []func(key any, n int64){
		func(key any, n int64) { _ = s.Acquire(ctx, key, n) },
		func(key any, n int64) { _ = s.Do(ctx, key, n, ctx.Err) },
		func(key any, n int64) { s.TryAcquire(key, n) },
		s.Release,
	} {
		require.PanicsWithValue(t, "semaphore: negative weight", func() { call("a", -1) })
		require.PanicsWithValue(t, "semaphore: key is not equal to itself (NaN)", func() { call(math.NaN(), 1) })
		require.Panics(t, func() { call([]int{1}, 1) })
	}
	require.PanicsWithValue(t, keySurplus, func() { s.Release("a", 2) })
	require.PanicsWithValue(t, keySurplus, func() { s.Release("c", 1) })
	require.PanicsWithValue(t, "semaphore: negative cap", func() { s.SetMaxPerKey(-1) })
	require.PanicsWithValue(t, "semaphore: negative delay", func() { s.SetMaxDelay(-1) })
	require.PanicsWithValue(t, "semaphore: negative size", func() { s.Resize(-1) })
	require.PanicsWithValue(t, "semaphore: negative size", func() { semaphore.NewFair[int](-1) })
	require.PanicsWithValue(t, "semaphore: nil function", func() { _ = s.Do(ctx, "a", 1, nil) })
	require.PanicsWithValue(t, "semaphore: nil context", func() { _ = s.Acquire(nil, "a", 1) }) //nolint:staticcheck // that is the misuse
	require.Equal(t, semaphore.ErrTooLarge, s.Acquire(ctx, "c", math.MaxInt64))
	require.Equal(t, context.Canceled, s.Acquire(Dead(), "c", math.MaxInt64))
	require.Equal(t, map[any]keyStats{"a": {InUse: 1}, "b": {InUse: 1}}, maps.Collect(s.Keys()))
	require.True(t, s.TryAcquire("c", 1))
}

func TestFairDoAlwaysReleases(t *testing.T) {
	s, ctx, failure := semaphore.NewFair[int](2), t.Context(), errors.New("failure")
	require.Equal(t, failure, s.Do(ctx, 7, 2, func() error {
		require.EqualValues(t, 2, s.InUse())
		return failure
	}))
	require.PanicsWithValue(t, failure, func() { _ = s.Do(ctx, 7, 2, func() error { panic(failure) }) })
	Each(1, func(int) { _ = s.Do(ctx, 7, 2, func() error { runtime.Goexit(); return nil }) })
	require.Zero(t, s.InUse())
	require.Empty(t, maps.Collect(s.Keys()))
}

func TestFairKeysIsASnapshot(t *testing.T) {
	s := semaphore.NewFair[int](10)
	keys := s.Keys()
	for key := range 5 {
		s.TryAcquire(key, 1)
	}
	for key, stats := range keys {
		require.Less(t, key, 5)
		s.Release(key, stats.InUse)
		s.TryAcquire(key+5, 2)
	}
	require.EqualValues(t, 10, s.InUse())
	for range keys {
		break
	}
}

func TestFairDoesNotReadAKeyAfterItsRelease(t *testing.T) {
	s, buffer := semaphore.NewFair[string](2), []byte("alice")
	view := unsafe.String(&buffer[0], len(buffer))
	require.True(t, s.TryAcquire(view, 1))
	snapshot := maps.Collect(s.Keys())
	require.True(t, s.TryAcquire("alice", 1))
	s.Release(view, 1)
	copy(buffer, "carol")
	later := maps.Collect(s.Keys())
	s.Release("alice", 1)
	for range 2 { // this reuses the entry and its copy of the key
		require.True(t, s.TryAcquire("bobby", 1))
	}
	want := map[string]keyStats{"alice": {InUse: 1}}
	require.Equal(t, want, snapshot)
	require.Equal(t, want, later)
}

func TestFairForgetsAMillionKeys(t *testing.T) {
	const atOnce = 50_000
	s, keys := semaphore.NewFair[int](atOnce), Scale(1_000_000)
	if race.Enabled { // which makes each call 20 times as slow
		keys = 2 * atOnce
	}
	before := Heap()
	for key := range keys + atOnce {
		if key >= atOnce {
			s.Release(key-atOnce, 1)
		}
		if key < keys && !s.TryAcquire(key, 1) {
			t.Fatal(key)
		}
	}
	require.Less(t, Heap()-before, int64(64<<10))
	require.Empty(t, maps.Collect(s.Keys()))
}

func TestTenThousandWaitAtOnce(t *testing.T) {
	n := Scale(10_000)
	// A round returns what it leaves on the heap. The runtime keeps the first round's goroutines.
	round := func(t *testing.T, acquire func(ctx context.Context, i int) error, release func(i int), waiting func() int) int64 {
		before := Heap()
		synctest.Test(t, func(t *testing.T) {
			require.NoError(t, acquire(t.Context(), -1))
			calls, next := make([]*Call, n), 0
			for i := range calls {
				calls[i] = Start(func(ctx context.Context) error {
					err := acquire(ctx, i)
					if err == nil {
						assert.Equal(t, next, i)
						next += 2
						release(i)
					}
					return err
				})
			}
			require.Equal(t, n, waiting())
			for i := 1; i < n; i += 2 {
				calls[i].Cancel()
			}
			release(-1)
			synctest.Wait()
			require.Equal(t, n, next)
			require.Zero(t, waiting())
		})
		return Heap() - before
	}
	fair := func(t *testing.T) int64 {
		s := semaphore.NewFair[int](1)
		s.SetMaxDelay(time.Hour)
		defer runtime.KeepAlive(s)
		return round(t, func(ctx context.Context, i int) error { return s.Acquire(ctx, i, 1) }, func(i int) { s.Release(i, 1) }, s.Waiting)
	}
	ranked := func(t *testing.T) int64 {
		s := semaphore.NewWeighted(1)
		s.SetMaxDelay(time.Hour)
		kept := round(t, func(ctx context.Context, i int) error { return s.AcquirePriority(ctx, 1, i) }, func(int) { s.Release(1) }, s.Waiting)
		require.Zero(t, s.InUse())
		return kept
	}
	for name, kept := range map[string]func(*testing.T) int64{"keys": fair, "ranks": ranked} {
		t.Run(name, func(t *testing.T) {
			kept(t)
			// Each further processor may hoard 30 KB of dead goroutines, which would count as ours.
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
			require.Less(t, kept(t), int64(64<<10))
		})
	}
}

func TestFairAllocatesNothingWithoutAWait(t *testing.T) {
	if !CountsAllocations {
		return
	}
	s, keys := semaphore.NewFair[string](128), make([]string, 64)
	s.SetMaxWaiting(0)
	for i := range keys {
		keys[i] = fmt.Sprint("tenant", i)
	}
	fresh := make([]context.Context, 101) // whose Done would allocate
	for i := range fresh {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		fresh[i] = ctx
	}
	require.Zero(t, testing.AllocsPerRun(len(fresh)-1, func() {
		if s.Acquire(fresh[0], keys[len(fresh)%64], 127) != nil || !s.TryAcquire(keys[len(fresh)%64], 1) ||
			!errors.Is(s.Acquire(fresh[0], "refused", 1), semaphore.ErrOverloaded) {
			t.Error("a wrong result")
		}
		s.Release(keys[len(fresh)%64], 128)
		fresh = fresh[1:]
	}))
}

// Everything at once, in real time. The race detector checks that a key's holders are ordered.
func TestFairStorm(t *testing.T) {
	const size, maxPerKey, keys = 5, 3, 4
	s := semaphore.NewFair[int](size)
	s.SetMaxPerKey(maxPerKey)
	s.SetMaxDelay(time.Microsecond)
	var inUse, refused atomic.Int64
	var byKey [keys]atomic.Int64
	var exclusive [keys]int
	Each(16, func(id int) {
		for round := range Scale(2000) {
			if id == 0 {
				s.SetMaxWaiting(round%12 - 1)
				assert.LessOrEqual(t, len(maps.Collect(s.Keys())), keys)
			}
			ctx, cancel := context.WithCancel(t.Context())
			if round%3 == 0 {
				go cancel()
			}
			key, n := (id+round/7)%keys, int64(1+(id+round)%maxPerKey)
			err := s.Do(ctx, key, n, func() error {
				assert.LessOrEqual(t, inUse.Add(n), int64(size))
				assert.LessOrEqual(t, byKey[key].Add(n), int64(maxPerKey))
				if n > maxPerKey/2 {
					exclusive[key]++
				}
				runtime.Gosched()
				inUse.Add(-n)
				byKey[key].Add(-n)
				return nil
			})
			if errors.Is(err, semaphore.ErrOverloaded) {
				refused.Add(1)
			} else if err != nil {
				assert.Equal(t, context.Canceled, err)
			}
			cancel()
		}
	})
	require.Equal(t, refused.Load(), s.Stats().Refused)
	require.Empty(t, maps.Collect(s.Keys()))
	require.Zero(t, s.InUse())
}
