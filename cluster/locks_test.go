package cluster_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
)

func errOf[T any](_ T, err error) error { return err }

func dead() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func TestGoroutinesOfOneSessionExcludeInOrder(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	m := w.session().Mutex("m")
	require.Equal(t, context.Canceled, errOf(m.Lock(dead())))
	holder := must(m.Lock(ctx))
	a, cancelled, b := w.queue(m.Lock), w.queue(m.Lock), w.queue(m.Lock)

	cancelled.cancel()
	require.Equal(t, context.Canceled, cancelled.result())
	require.EqualValues(t, 3, w.keys().Count)
	require.Equal(t, cluster.ErrBusy, errOf(m.TryLock(ctx)))
	require.NoError(t, holder.Context().Err())

	for _, next := range []*call{a, b} {
		w.blocked(next, b)
		w.release(holder, holder)
		require.Error(t, holder.Context().Err())
		require.Greater(t, w.granted(next).Token(), holder.Token())
		w.release(holder) // long after, and harmless
		holder = next.hold
	}
	_ = holder.Release(dead()) // it goes on all the same
	w.untilKeys(0)
}

func TestContextDoneBeforeTheReleaseFails(t *testing.T) {
	w := newWorld(t)
	m := w.session().Mutex("m")
	for range 30 {
		holder := must(m.Lock(t.Context()))
		c := w.start(m.Lock)
		c.cancel()
		w.release(holder)
		require.Equal(t, context.Canceled, c.result())
		require.Zero(t, w.keys().Count)
	}
}

func TestReadersShareAndKeepTheirPlace(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	m := w.session().RWMutex("m")
	r1, r2 := must(m.RLock(ctx)), must(m.TryRLock(ctx))
	require.Equal(t, cluster.ErrBusy, errOf(m.TryLock(ctx)))
	writer, r3, r4, leaving, r5 := w.queue(m.Lock), w.queue(m.RLock), w.queue(m.RLock), w.queue(m.Lock), w.queue(m.RLock)
	require.Equal(t, cluster.ErrBusy, errOf(m.TryRLock(ctx)))
	w.release(r2)
	w.blocked(writer)
	w.release(r1)
	w.granted(writer)
	w.blocked(r3, r4)
	w.release(writer.hold)
	w.granted(r3)
	w.granted(r4)
	w.blocked(leaving, r5)
	leaving.cancel()
	w.granted(r5)
}

func TestSemaphore(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	session := w.session()
	s := session.Semaphore("s", 10)
	must(s.Acquire(ctx, 5))
	large, b, c := w.queue(weight(s, 10)), w.queue(weight(s, 1)), w.queue(weight(s, 1))
	require.Equal(t, cluster.ErrBusy, errOf(s.TryAcquire(ctx, 1)))
	w.blocked(large, b, c)
	large.cancel()
	w.granted(b)
	w.granted(c)

	three := must(s.TryAcquire(ctx, 3))
	chain := []*call{w.queue(weight(s, 1)), w.queue(weight(s, 1)), w.queue(weight(s, 1)), w.queue(weight(s, 1))}
	w.release(three)
	for _, next := range chain[:3] {
		w.granted(next)
	}
	w.blocked(chain[3])

	require.Equal(t, cluster.ErrTooLarge, errOf(s.Acquire(ctx, 11)))
	require.PanicsWithValue(t, "cluster: negative weight", func() { _, _ = s.Acquire(ctx, -1) })
	largest := session.Semaphore("largest", math.MaxInt64)
	must(largest.Acquire(ctx, math.MaxInt64))
	require.Equal(t, cluster.ErrBusy, errOf(largest.TryAcquire(ctx, math.MaxInt64)))
}

func TestRequestsAreFew(t *testing.T) {
	for _, size := range []int64{1, 8} {
		w := newWorld(t)
		var requests, watches atomic.Int64
		s := w.session(counted(&requests), countedWatches(&watches, false)).Semaphore("s", size)
		requests.Store(0)
		holder := must(s.Acquire(t.Context(), 1))
		require.EqualValues(t, 1, requests.Load(), "an acquisition that need not wait")
		for range size - 1 {
			must(s.Acquire(t.Context(), 1))
		}
		var waiters []*call
		for i := range int64(40) {
			waiters = append(waiters, w.queue(weight(s, 1)))
			w.until(func() bool { return watches.Load() > i }) // a watch that starts late costs a read
		}
		requests.Store(0)
		w.release(holder)
		w.granted(waiters[0])
		w.blocked(waiters[1:]...)
		require.Less(t, requests.Load(), int64(12), "a release has woken the whole queue")
	}
}

// Each deleted key would slow the reads of its name until etcd compacts.
func TestCallsUseTheirKeysAgain(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s := w.session()
	m, seen := s.Mutex("m"), map[string]bool{}
	var last *cluster.Hold
	for range 20 {
		hold := must(m.Lock(ctx))
		require.Equal(t, cluster.ErrBusy, errOf(m.TryLock(ctx)))
		if last != nil { // it had the same key
			w.release(last)
			require.False(t, must(w.admin.Txn(ctx).If(last.Held()).Commit()).Succeeded)
			require.Greater(t, hold.Token(), last.Token())
		}
		seen[string(w.keys().Kvs[0].Key)] = true
		w.release(hold)
		require.Zero(t, must(s.Barrier("b", 1).Await(ctx)))
		last = hold
	}
	require.Len(t, seen, 1)
}

func TestNamesAreOpaque(t *testing.T) {
	w := newWorld(t)
	s := w.session()
	for _, name := range []string{"a", "a/", "a/b", "a/mutex", "a%2Fb", "a0", "..", "\x00\xff", "ñ", strings.Repeat("/", 512)} {
		require.NoError(t, errOf(s.Mutex(name).TryLock(t.Context())), name)
	}
	require.ErrorContains(t, errOf(s.Mutex("").Lock(t.Context())), "the name has 0 bytes")
	require.ErrorContains(t, errOf(s.Mutex(strings.Repeat("a", 513)).Lock(t.Context())), "want 1 to 512")
}

func TestUsersOfANameMustAgree(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s := w.session()
	holder := must(s.Semaphore("n", 2).Acquire(ctx, 1))
	for _, other := range []acquire{s.Mutex("n").Lock, s.RWMutex("n").TryRLock, weight(s.Semaphore("n", 20), 1), party(s.Barrier("n", 1))} {
		require.ErrorIs(t, errOf(other(ctx)), cluster.ErrMismatch)
	}
	require.ErrorContains(t, errOf(s.Semaphore("n", 3).Acquire(ctx, 1)), `"n" is a "semaphore-3" here and a "semaphore-2" elsewhere`)
	require.EqualValues(t, 1, w.keys().Count)
	w.release(holder)
	must(s.Mutex("n").Lock(ctx))
}

// These are keys as a running process has written them. Every release must honour
// them, and write the same.
func TestLayoutOfVersion1(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s, names := w.session(), w.prefix+"/v1/name/"
	for key, use := range map[string]struct {
		value string
		next  acquire
		own   string
	}{
		"a%2Fb/mutex/":   {"1", s.Mutex("a/b").Lock, "1"},
		"r/rwmutex/":     {"9223372036854775807", s.RWMutex("r").RLock, "1"},
		"w/rwmutex/":     {"1", s.RWMutex("w").Lock, "9223372036854775807"},
		"s/semaphore-5/": {"4", weight(s.Semaphore("s", 5), 2), "2"},
	} {
		must(w.admin.Put(ctx, names+key+"00000000000000aa-1", use.value))
		c := w.queue(use.next)
		own := w.keys().Kvs[1]
		require.Regexp(t, fmt.Sprintf(`^%s%016x-\d+$`, names+key, own.Lease), string(own.Key))
		require.Equal(t, use.own, string(own.Value))
		require.EqualValues(t, 1, must(w.admin.Get(ctx, fmt.Sprintf("%s/v1/lease/%016x", w.prefix, own.Lease))).Count)
		w.blocked(c)
		must(w.admin.Delete(ctx, names+key+"00000000000000aa-1"))
		w.release(w.granted(c))
	}

	must(w.admin.Put(ctx, names+"b/barrier-2/count", "1"))
	must(w.admin.Put(ctx, names+"b/barrier-2/wait/00000000000000aa-2", "0"))
	require.Equal(t, 1, must(s.Barrier("b", 2).Await(ctx)))
	require.Len(t, w.keys().Kvs, 1)
	require.Equal(t, names+"b/barrier-2/pass/00000000000000aa-2", string(w.keys().Kvs[0].Key))
}

func TestWaiterWhoseLeaseIsRevokedNeverGetsTheLock(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	holder, m := must(w.session().Mutex("m").Lock(ctx)), w.session().Mutex("m")
	b := w.queue(m.Lock)
	must(w.admin.Revoke(ctx, clientv3.LeaseID(w.keys().Kvs[1].Lease)))
	w.release(holder)
	require.Equal(t, cluster.ErrLost, b.result())
	require.NoError(t, errOf(m.Lock(ctx)), "the session starts afresh")
}

func TestWriteGuardedByTheHold(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	hold := must(w.open(w.admin, 2*time.Second).Mutex("m").Lock(ctx))
	require.True(t, must(w.admin.Txn(ctx).If(hold.Held()).Commit()).Succeeded)
	must(w.admin.Revoke(ctx, clientv3.LeaseID(w.keys().Kvs[0].Lease)))
	require.False(t, must(w.admin.Txn(ctx).If(hold.Held()).Commit()).Succeeded)
	<-hold.Context().Done()
	require.Equal(t, cluster.ErrLost, context.Cause(hold.Context()))
	require.Equal(t, cluster.ErrLost, hold.Release(ctx))
}

func TestReleaseSaysThatTheHoldWasLost(t *testing.T) {
	w := newWorld(t)
	hold := must(w.session().Mutex("m").Lock(t.Context()))
	must(w.admin.Revoke(t.Context(), clientv3.LeaseID(w.keys().Kvs[0].Lease)))
	require.Equal(t, cluster.ErrLost, hold.Release(t.Context()))
}

func TestClose(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s := w.session()
	m := s.Mutex("m")
	hold, waiter := must(m.Lock(ctx)), w.queue(m.Lock)
	require.NoError(t, s.Close(ctx))
	require.Equal(t, cluster.ErrClosed, context.Cause(hold.Context()))
	for _, err := range []error{waiter.result(), hold.Release(ctx), errOf(m.Lock(ctx))} {
		require.Equal(t, cluster.ErrClosed, err)
	}
	require.Zero(t, must(w.admin.Get(ctx, w.prefix+"/", clientv3.WithPrefix())).Count)
}

func TestMisuse(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	for _, ttl := range []time.Duration{0, -time.Second, 1500 * time.Millisecond, 25 * time.Hour} {
		assert.ErrorContains(t, errOf(cluster.Open(ctx, w.admin, "p", ttl)), "want whole seconds")
	}
	require.ErrorContains(t, errOf(cluster.Open(ctx, w.admin, "", long)), "the prefix has 0 bytes")
	require.Equal(t, context.Canceled, errOf(cluster.Open(dead(), w.admin, "p", long)))
	require.PanicsWithValue(t, "cluster: nil client", func() { _, _ = cluster.Open(ctx, nil, "p", long) })
	s := w.session()
	require.PanicsWithValue(t, "cluster: the size of a semaphore must be positive", func() { s.Semaphore("s", 0) })
	require.PanicsWithValue(t, "cluster: a barrier of 101 parties, want 1 to 100", func() { s.Barrier("b", 101) })
}
