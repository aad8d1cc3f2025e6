package mutex_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func TestLockAllAsALock(t *testing.T) {
	Run(t, Subject{Order: Queued, Allocates: true, New: func(int) Lock {
		k := Behind[mutex.Keyed[int]]()
		var unlock func()
		return Lock{
			Lock: func(id int) {
				u, _ := k.LockAll(context.Background(), id%3, (id+1)%3, (id+2)%3, id%3)
				unlock = u
			},
			Unlock:  func(int) { unlock() },
			Waiting: k.Waiting,
		}
	}})
}

type setCall struct {
	*Call
	keys   []int
	unlock func()
}

func lockAll(k *mutex.Keyed[int], keys ...int) *setCall {
	c := &setCall{keys: keys}
	c.Call = Start(func(ctx context.Context) (err error) {
		c.unlock, err = k.LockAll(ctx, keys...)
		return err
	})
	return c
}

func (c *setCall) overlaps(d *setCall) bool {
	return c != d && slices.ContainsFunc(c.keys, func(key int) bool { return slices.Contains(d.keys, key) })
}

// The order of the keys is secret, so the model checks only exclusion and progress.
func TestLockAllModel(t *testing.T) {
	const keys = 5
	Machine(t, func(t *rapid.T) {
		var k mutex.Keyed[int]
		var holders, waiters []*setCall
		check := func(t *rapid.T) {
			waiters = slices.DeleteFunc(waiters, func(c *setCall) bool {
				if c.Done() {
					require.NoError(t, c.Err())
					require.False(t, slices.ContainsFunc(holders, c.overlaps), "a key has two holders")
					holders = append(holders, c)
				}
				return c.Done()
			})
			for _, c := range waiters {
				require.NotEmpty(t, holders, "deadlock")
				require.True(t, slices.ContainsFunc(slices.Concat(holders, waiters), c.overlaps), "it waits for nobody")
			}
			require.Equal(t, len(waiters), k.Waiting())
		}
		release := func(i int) {
			holders[i].unlock()
			holders = slices.Delete(holders, i, i+1)
		}
		t.Repeat(map[string]func(*rapid.T){
			"lock": func(t *rapid.T) {
				waiters = append(waiters, lockAll(&k, rapid.SliceOfN(rapid.IntRange(0, keys-1), 0, 4).Draw(t, "keys")...))
			},
			"unlock": func(t *rapid.T) { release(Pick(t, len(holders))) },
			"cancel": func(t *rapid.T) {
				i := Pick(t, len(waiters))
				waiters[i].Cancel()
				Returned(t, context.Canceled, waiters[i].Call)
				require.Nil(t, waiters[i].unlock)
				waiters = slices.Delete(waiters, i, i+1)
			},
			"tick": func(*rapid.T) { time.Sleep(600 * time.Microsecond) },
			"":     check,
		})
		for len(holders) > 0 {
			release(0)
			check(t)
		}
		for key := range keys {
			require.True(t, k.TryLock(key))
			k.Unlock(key)
		}
	})
}

// The keys are numbers of two types, whose hashes collide in pairs.
func TestTransfersInEveryOrder(t *testing.T) {
	var k mutex.Keyed[any]
	keys := []any{int64(0), uint64(0), int64(1), uint64(1)}
	var balances [4]int
	Each(8, func(id int) {
		random := rand.New(rand.NewPCG(1, uint64(id)))
		for range Scale(1000) {
			from, to := random.IntN(4), random.IntN(4)
			unlock, err := k.LockAll(t.Context(), keys[from], keys[to])
			assert.NoError(t, err)
			left := balances[from] - 1
			runtime.Gosched()
			balances[from] = left
			balances[to]++
			unlock()
		}
	})
	require.Zero(t, balances[0]+balances[1]+balances[2]+balances[3])
}

func TestLockAllGetsKeysThatAreNeverFreeTogether(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const keys, hold = 3, 100 * time.Microsecond
		var k mutex.Keyed[int]
		busy, stop := context.WithCancel(t.Context())
		Each(2*keys+1, func(id int) {
			for id > 0 && k.LockContext(busy, id%keys) == nil {
				time.Sleep(hold)
				k.Unlock(id % keys)
			}
			if id == 0 {
				defer stop()
				time.Sleep(hold / 2)
				ctx, cancel := context.WithTimeout(busy, keys*2*time.Millisecond)
				defer cancel()
				if unlock, err := k.LockAll(ctx, 0, 1, 2); assert.NoError(t, err) {
					unlock()
				}
			}
		})
	})
}

func TestLockAllLeavesNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var k mutex.Keyed[int]
		k.Lock(0)
		RecycledContext(t, func(ctx context.Context) error { _, err := k.LockAll(ctx, 1, 0, 2); return err }, nil)
		if lockgraph.Enabled {
			return // the detector remembers idle keys
		}
		before := Heap()
		for key := 1; key < Scale(4000); key++ {
			c := lockAll(&k, key, 0, -key, key)
			c.Cancel()
			Returned(t, context.Canceled, c.Call)
			lockAll(&k, key, key).unlock()
		}
		require.Less(t, Heap()-before, int64(64<<10))
		k.Unlock(0)
	})
}

func TestLockAllMisuse(t *testing.T) {
	var k mutex.Keyed[float64]
	require.PanicsWithValue(t, "mutex: key is not equal to itself (NaN)", func() { _, _ = k.LockAll(t.Context(), 1, math.NaN()) })
	_, err := k.LockAll(Dead())
	require.Equal(t, context.Canceled, err, "also with no keys")

	for _, keys := range [][]float64{nil, {1, 2}} {
		unlock, err := k.LockAll(t.Context(), keys...)
		require.NoError(t, err)
		clear(keys)
		unlock()
		require.True(t, k.TryLock(1))
		require.PanicsWithValue(t, "mutex: the unlock of a LockAll was called twice", unlock)
		k.Unlock(1)
	}

	unlock, err := k.LockAll(t.Context(), 1, 2, 3)
	require.NoError(t, err)
	k.Unlock(2)
	require.True(t, k.TryLock(4)) // perhaps with the lock that was 2's
	require.PanicsWithValue(t, "mutex: unlock of unlocked key", unlock)
	require.True(t, k.TryLock(1) && k.TryLock(2) && k.TryLock(3) && !k.TryLock(4))
}

func TestLockAllReadsNoStringKeyPastItsUse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var k mutex.Keyed[string]
		buffer := []byte("alicebobby")
		view := unsafe.String(&buffer[0], len(buffer))
		unlock, err := k.LockAll(t.Context(), view[:5], view[5:])
		require.NoError(t, err)
		next := Start(func(ctx context.Context) error { _, err := k.LockAll(ctx, "bobby", "alice"); return err })
		unlock()
		copy(buffer, "carolcarol")
		Returned(t, nil, next)
		require.False(t, k.TryLock("alice") || k.TryLock("bobby"))
	})
}

func ExampleKeyed_LockAll() {
	var accounts mutex.Keyed[string]
	balances := map[string]*int{"ana": new(100), "bo": new(0)}
	transfer := func(ctx context.Context, from, to string, amount int) error {
		unlock, err := accounts.LockAll(ctx, from, to) // safe against a transfer the other way
		if err != nil {
			return err
		}
		defer unlock()
		*balances[from] -= amount
		*balances[to] += amount
		return nil
	}

	err := transfer(context.Background(), "ana", "bo", 30)
	fmt.Println(*balances["ana"], *balances["bo"], err)
	// Output: 70 30 <nil>
}
