package deadlock_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

func assorted() []deadlock.Locker {
	type byValue struct{ *mutex.Mutex }
	return []deadlock.Locker{new(mutex.Mutex), new(sync.Mutex), new(sync.RWMutex), new(rwlock.Sharded), new(spinlock.Ticket), byValue{new(mutex.Mutex)}}
}

func requireFree(t *testing.T, locks ...deadlock.Locker) {
	t.Helper()
	for _, l := range locks {
		require.True(t, l.TryLock(), "%T", l)
		l.Unlock()
	}
}

func TestLockAllInAnyOrder(t *testing.T) {
	locks, rounds := assorted(), Scale(1000)
	counts := make([]int, len(locks))
	Each(8, func(id int) {
		random := rand.New(rand.NewPCG(1, uint64(id)))
		ctx := []context.Context{context.Background(), t.Context()}[id%2]
		for range rounds {
			order := random.Perm(len(locks))[:3]
			unlock, err := deadlock.LockAll(ctx, locks[order[0]], locks[order[1]], locks[order[2]])
			assert.NoError(t, err)
			for _, i := range order {
				seen := counts[i]
				runtime.Gosched()
				counts[i] = seen + 1
			}
			unlock()
		}
	})
	sum := 0
	for _, n := range counts {
		sum += n
	}
	require.Equal(t, 8*3*rounds, sum)
}

func TestLockAllHoldsNoneWhileItWaitsOrWhenItFails(t *testing.T) {
	for busy := range assorted() {
		synctest.Test(t, func(t *testing.T) {
			locks := assorted()
			others := slices.Delete(slices.Clone(locks), busy, busy+1)
			take := func(ctx context.Context) error {
				unlock, err := deadlock.LockAll(ctx, locks...)
				if assert.Equal(t, err != nil, unlock == nil); err == nil {
					unlock()
				}
				return err
			}
			require.Equal(t, context.Canceled, take(Dead()))
			locks[busy].Lock()
			cancelled, served := Start(take), Start(take)
			time.Sleep(time.Second)
			Blocked(t, cancelled, served)
			requireFree(t, others...)
			cancelled.Cancel()
			locks[busy].Unlock()
			require.Equal(t, context.Canceled, cancelled.Err())
			require.NoError(t, served.Err())
			requireFree(t, locks...)
		})
	}
}

func TestLockAllGetsLocksThatAreNeverFree(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var locks [3]mutex.Mutex
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		Each(7, func(id int) {
			for id < 6 && ctx.Err() == nil {
				locks[id/2].Lock()
				time.Sleep(time.Duration(id+10) * time.Millisecond)
				locks[id/2].Unlock()
			}
			if time.Sleep(time.Millisecond); id == 6 {
				if unlock, err := deadlock.LockAll(ctx, &locks[0], &locks[1], &locks[2]); assert.NoError(t, err) {
					unlock()
				}
				stop()
			}
		})
	})
}

type panics struct{ sync.Mutex }

func (*panics) TryLock() bool { panic("TryLock") }

func TestLockAllMisuse(t *testing.T) {
	a, b := new(mutex.Mutex), new(mutex.Mutex)
	lockAll := func(locks ...deadlock.Locker) func() {
		return func() { _, _ = deadlock.LockAll(t.Context(), locks...) }
	}
	require.PanicsWithValue(t, "deadlock: LockAll of the same lock twice", lockAll(a, b, a))
	require.PanicsWithValue(t, "deadlock: LockAll of a nil lock", lockAll(a, nil))
	require.PanicsWithValue(t, "deadlock: LockAll of a nil lock", lockAll(a, (*sync.Mutex)(nil)))
	require.PanicsWithValue(t, "TryLock", lockAll(a, new(panics), b))
	requireFree(t, a, b)

	unlock, err := deadlock.LockAll(t.Context())
	require.NoError(t, err)
	unlock()
	require.PanicsWithValue(t, "deadlock: the unlock of a LockAll was called twice", unlock)
}
