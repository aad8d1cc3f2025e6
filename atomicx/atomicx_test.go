package atomicx_test

import (
	"math"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
)

func poll(done func() bool) {
	for b := new(atomicx.Backoff); !done(); {
		b.Wait()
	}
}

func TestFlagMakesALock(t *testing.T) {
	locktest.Run(t, locktest.Subject{New: func(int) locktest.Lock {
		var f atomicx.Flag
		return locktest.Lock{
			Lock:    func(int) { poll(func() bool { return !f.IsSet() && !f.TestAndSet() }) },
			TryLock: func(int) bool { return !f.TestAndSet() },
			Unlock:  func(int) { f.Clear() },
		}
	}})
}

func TestWord(t *testing.T) {
	var w atomicx.Word
	w.StoreRelease(math.MaxUint32)
	require.EqualValues(t, uint32(math.MaxUint32), w.Swap(1))
	require.False(t, w.CompareAndSwap(0, 2))
	require.True(t, w.CompareAndSwap(1, 2))
	require.EqualValues(t, 2, w.LoadAcquire())
}

// Without the fence, x86 lets both loads pass the stores within a few thousand rounds.
func TestFenceOrdersAStoreBeforeALoad(t *testing.T) {
	require.Zero(t, locktest.StoresPassed(locktest.Scale(20_000), func(mine, yours *atomicx.Word) uint32 {
		mine.StoreRelease(1)
		atomicx.Fence()
		return yours.LoadAcquire()
	}))
}

func TestBackoffEndsInShortSleeps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b atomicx.Backoff
		wait := func() time.Duration {
			began := time.Now()
			b.Wait()
			return time.Since(began)
		}
		for range 2 {
			require.Zero(t, wait())
			for range 100 {
				require.LessOrEqual(t, wait(), time.Millisecond)
			}
			require.Equal(t, time.Millisecond, wait())
			b.Reset()
		}
	})
}

func TestBackoffSleepsAfterTheClockMovedAndStopped(t *testing.T) {
	for before := range 50 {
		synctest.Test(t, func(t *testing.T) {
			var b atomicx.Backoff
			for range before {
				b.Wait()
			}
			time.Sleep(100 * time.Microsecond)
			began := time.Now()
			for range 100 {
				b.Wait()
			}
			require.Positive(t, time.Since(began))
		})
	}
}

func TestCounterIsExactAtRest(t *testing.T) {
	c, rounds := locktest.Behind[atomicx.Counter](), locktest.Scale(200_000)
	locktest.Each(8, func(id int) {
		for range rounds {
			c.Add(int64(id - 2))
		}
	})
	require.EqualValues(t, 12*rounds, c.Load())
	require.Zero(t, testing.AllocsPerRun(100, func() { c.Add(1) }))
}

func TestCounterModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var c atomicx.Counter
		var want int64
		spreadAt := rapid.IntRange(0, 5).Draw(t, "collision")
		for i, d := range rapid.SliceOf(rapid.Int64()).Draw(t, "deltas") {
			if i == spreadAt {
				c.Spread(d)
			} else {
				c.Add(d)
			}
			want += d
			require.Equal(t, want, c.Load())
		}
	})
}

func TestFloat64(t *testing.T) {
	f, rounds := locktest.Behind[atomicx.Float64](), locktest.Scale(10_000)
	locktest.Each(4, func(int) {
		for range rounds {
			f.Add(0.5)
			atomicx.Update(f, func(v float64) float64 { return v + 0.25 })
		}
	})
	require.Equal(t, float64(3*rounds), f.Swap(0))
	require.False(t, f.CompareAndSwap(math.Copysign(0, -1), 1))
	require.Equal(t, 1.5, f.Add(1.5))

	f.Store(math.NaN())
	require.True(t, math.IsNaN(f.Add(1)))
	require.True(t, f.CompareAndSwap(f.Load(), 2))
	require.Equal(t, 2.0, f.Load())
}

func TestExtremes(t *testing.T) {
	var most, least atomic.Int64
	locktest.Each(4, func(id int) {
		for i := range int64(1000) {
			atomicx.StoreMax(&most, 4*i+int64(id))
			atomicx.StoreMin(&least, -4*i-int64(id))
		}
	})
	require.EqualValues(t, 3999, most.Load())
	require.EqualValues(t, -3999, least.Load())

	for _, store := range []func(atomicx.Variable[float64], float64){atomicx.StoreMax[float64], atomicx.StoreMin[float64]} {
		var f atomicx.Float64
		store(&f, math.NaN())
		require.Zero(t, f.Load())
		f.Store(math.NaN())
		store(&f, 1)
		require.True(t, math.IsNaN(f.Load()))
	}
}
