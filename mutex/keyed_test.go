package mutex_test

import (
	"context"
	"math"
	"runtime"
	"testing"
	"testing/synctest"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func TestKeyed(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New: func(int) locktest.Lock {
			k := locktest.Behind[mutex.Keyed[string]]()
			return locktest.Lock{
				Lock:        func(int) { k.Lock("k") },
				Unlock:      func(int) { k.Unlock("k") },
				TryLock:     func(int) bool { return k.TryLock("k") },
				LockContext: func(ctx context.Context) error { return k.LockContext(ctx, "k") },
				Waiting:     k.Waiting,
			}
		},
		Order:     locktest.Queued,
		Allocates: locktest.HashAllocates,
		Surplus:   "mutex: unlock of unlocked key",
	})
}

func TestKeyedNeitherCollidesNorLeaks(t *testing.T) {
	var k mutex.Keyed[int]
	before := locktest.Heap()
	held, limit := 10_000, int64(64<<10)
	if lockgraph.Enabled {
		// The detector keeps an order from each held key to each of 1,024 idle ones.
		held, limit = 10, 8<<20
	}
	for key := range held {
		require.True(t, k.TryLock(key))
	}
	for key := range locktest.Scale(1_000_000) {
		k.Lock(held + key)
		k.Unlock(held + key)
	}
	for key := 1; key < held; key++ {
		k.Unlock(key)
	}
	require.Less(t, locktest.Heap()-before, limit)
	require.False(t, k.TryLock(0), "a key that is held survives the shrinking")
}

func TestKeyedCountsWaitersOfEveryKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var k mutex.Keyed[int]
		var calls []*locktest.Call
		for key := range 3 {
			k.Lock(key)
			calls = append(calls, locktest.Start(func(ctx context.Context) error { return k.LockContext(ctx, key) }))
		}
		for key, c := range calls {
			require.Equal(t, 3-key, k.Waiting())
			k.Unlock(key)
			locktest.Returned(t, nil, c)
			locktest.Blocked(t, calls[key+1:]...)
		}
		require.Zero(t, k.Waiting())
	})
}

func TestKeyedExcludesWhileLocksAreRecycled(t *testing.T) {
	var k mutex.Keyed[int]
	var counts [4]int
	rounds := locktest.Scale(500) * len(counts)
	locktest.Each(8, func(id int) {
		for i := range rounds {
			key := (i + id) % len(counts)
			k.Lock(key)
			seen := counts[key]
			runtime.Gosched()
			counts[key] = seen + 1
			k.Unlock(key)
		}
	})
	require.Equal(t, [4]int{2 * rounds, 2 * rounds, 2 * rounds, 2 * rounds}, counts)
}

func TestKeyedRefusesKeysThatCannotBeFoundAgain(t *testing.T) {
	var k mutex.Keyed[any]
	for _, call := range []func(any){
		k.Lock, k.Unlock,
		func(key any) { k.TryLock(key) },
		func(key any) { _ = k.LockContext(locktest.Dead(), key) },
	} {
		for _, key := range []any{math.NaN(), [1]float64{math.NaN()}} {
			require.PanicsWithValue(t, "mutex: key is not equal to itself (NaN)", func() { call(key) })
		}
		require.PanicsWithError(t, "runtime error: comparing uncomparable type []int", func() { call([]int{}) })
	}
	require.True(t, k.TryLock(1.5))
}

func TestKeyedGaugeMayRunOutsideTheBubble(t *testing.T) {
	var k mutex.Keyed[int]
	gauge := locktest.Go(func(ctx context.Context) error {
		locktest.Until(func() bool { return k.Waiting() > 0 || ctx.Err() != nil })
		return ctx.Err()
	})
	synctest.Test(t, func(*testing.T) {
		for key := range locktest.Scale(100_000) {
			k.Lock(key)
			k.Unlock(key)
		}
	})
	gauge.Cancel()
	require.Equal(t, context.Canceled, gauge.Err())
}

func TestKeyedReadsNoStringKeyPastItsUse(t *testing.T) {
	type name string
	view := func(b []byte) name { return name(unsafe.String(&b[0], len(b))) }
	synctest.Test(t, func(t *testing.T) {
		var k mutex.Keyed[name]
		buffers := [][]byte{[]byte("alice"), []byte("alice"), []byte("alice"), []byte("alice")}
		var calls []*locktest.Call
		for _, b := range buffers {
			calls = append(calls, locktest.Start(func(ctx context.Context) error { return k.LockContext(ctx, view(b)) }))
		}
		calls[3].Cancel()
		locktest.Returned(t, context.Canceled, calls[3])
		copy(buffers[3], "carol")
		for i, b := range buffers[:3] {
			locktest.Returned(t, nil, calls[i])
			require.False(t, k.TryLock("alice"))
			k.Unlock(view(b))
			copy(b, "bobby")
		}
		require.True(t, k.TryLock("alice") && k.TryLock("bobby"))
	})
}
