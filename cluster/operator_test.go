package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/client/v3/namespace"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// These tests do to etcd what operators do: delete keys, restore it, stop it and fill it.

// endless is a ttl so long that nothing periodic happens during a test.
const endless = time.Hour

func (w *world) lostWithin(ctx context.Context, limit time.Duration) {
	w.Helper()
	select {
	case <-ctx.Done():
	case <-time.After(limit):
	}
	require.Equal(w, cluster.ErrLost, context.Cause(ctx))
}

func (w *world) lost(ctx context.Context) { w.Helper(); w.lostWithin(ctx, 30*time.Second) }

func (w *world) held(h *cluster.Hold) bool {
	return must(w.admin.Txn(w.Context()).If(h.Held()).Commit()).Succeeded
}

// timingOut loses the reply of one transaction each time that it is armed.
func timingOut(armed *atomic.Bool) grpc.DialOption {
	return around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if err := send(ctx); method != "Txn" || !armed.Swap(false) {
			return err
		}
		return errNoReply
	})
}

func TestHolderNoticesItsDeletedKey(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	s := w.open(w.admin, roomy)
	doomed := []*cluster.Hold{must(s.Mutex("a").Lock(ctx)), must(s.RWMutex("b").RLock(ctx)), must(s.Semaphore("c", 2).Acquire(ctx, 1))}
	spared, keys := must(s.Mutex("d").Lock(ctx)), w.keys().Kvs
	must(w.admin.Delete(ctx, string(keys[0].Key), clientv3.WithRange(string(keys[3].Key))))
	deadline := time.Now().Add(roomy / 5)
	for _, h := range doomed {
		w.lostWithin(h.Context(), time.Until(deadline))
	}
	next := must(s.Mutex("a").TryLock(ctx))
	require.Equal(t, cluster.ErrLost, doomed[0].Release(ctx))
	require.NoError(t, spared.Context().Err())
	w.release(spared, next)
}

func TestSessionNoticesItsDeletedLeaseKey(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	hold := must(w.open(w.admin, roomy).Mutex("m").Lock(ctx))
	must(w.admin.Delete(ctx, w.prefix+"/v1/lease/", clientv3.WithPrefix()))
	w.lostWithin(hold.Context(), roomy/5)
	require.EqualValues(t, 1, w.keys().Count, "the holder has time to stop")
	require.Equal(t, cluster.ErrLost, hold.Release(ctx))
	w.untilKeys(0)
}

func TestFenceThatARestoreSetsBackIsErrLost(t *testing.T) {
	t.Parallel()
	for name, use := range map[string]func(*cluster.Session) acquire{
		"TryLock": func(s *cluster.Session) acquire { return s.Mutex("m").TryLock },
		"Lock":    func(s *cluster.Session) acquire { return s.Mutex("m").Lock },
		"Await":   func(s *cluster.Session) acquire { return party(s.Barrier("m", 1)) },
	} {
		t.Run(name, func(t *testing.T) {
			o, ctx := newOperator(t, settings{}), t.Context()
			var armed, deaf atomic.Bool
			deaf.Store(true) // so that no renewal notices the restore before the call does
			var requests atomic.Int64
			s := o.open(o.client(o.endpoints, timingOut(&armed), counted(&requests), renewals(&deaf, allIsWell)), endless)
			restore := o.backUp()
			armed.Store(true)
			o.release(must(s.Mutex("m").Lock(ctx)))
			restore()
			requests.Store(0)
			require.Equal(t, cluster.ErrLost, o.start(use(s)).result())
			require.Less(t, requests.Load(), int64(10))
			o.granted(o.start(use(s)))
		})
	}
}

func TestRestoreEndsAHoldAndFreesWhatItBringsBack(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	var watches atomic.Int64
	s, other := o.open(o.client(o.endpoints), roomy), o.open(o.client(o.endpoints, countedWatches(&watches, false)), roomy)
	kept, released, earlier := must(s.Mutex("kept").Lock(ctx)), must(s.Mutex("released").Lock(ctx)), must(s.Mutex("again").Lock(ctx))
	waiter := o.queue(other.Mutex("released").Lock)
	// If the backup cut off the answer to its write, its release would move the fence,
	// and the restore would rightly cost it its lease.
	o.until(func() bool { return watches.Load() > 0 })
	restore := o.backUp()
	o.release(earlier)
	again := must(s.Mutex("again").Lock(ctx)) // with the same key as earlier
	removed := must(s.Mutex("removed").Lock(ctx))
	o.release(released)
	o.release(o.granted(waiter))
	for _, kv := range must(o.admin.Get(ctx, o.prefix+"/v1/lease/", clientv3.WithPrefix())).Kvs {
		require.EqualValues(t, 1, kv.Version, "a fence has moved")
	}
	restore()

	deadline := time.Now().Add(roomy / 5)
	for _, h := range []*cluster.Hold{again, removed} {
		require.False(t, o.held(h))
		o.lostWithin(h.Context(), time.Until(deadline))
	}
	for _, name := range []string{"released", "again", "removed"} {
		o.release(o.granted(o.start(other.Mutex(name).Lock)))
	}
	require.NoError(t, kept.Context().Err())
	o.release(kept)
	require.Zero(t, o.keys().Count)
}

func TestWatchesWakeAfterARestore(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	var watches atomic.Int64
	s := o.open(o.client(o.endpoints, countedWatches(&watches, false)), roomy)
	hold := must(o.session().Mutex("m").Lock(ctx))
	restore := o.backUp()
	for range 50 { // so the watch below resumes at a revision that is far off
		must(o.admin.Put(ctx, "other", ""))
	}
	waiter := o.queue(s.Mutex("m").Lock)
	o.until(func() bool { return watches.Load() > 0 })
	began := time.Now()
	restore()
	o.release(hold)
	require.Equal(t, cluster.ErrLost, waiter.result())
	require.Less(t, time.Since(began), roomy*3/4, "it has waited for its watch to be replaced")
}

func TestStrayKeysAreSweptInANamespace(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	client := w.client(w.endpoints)
	client.KV, client.Watcher = namespace.NewKV(client.KV, w.prefix), namespace.NewWatcher(client.Watcher, w.prefix)
	s := must(cluster.Open(ctx, client, "/", roomy/4))
	defer func() { require.NoError(t, s.Close(ctx)) }()
	hold, waiting := must(s.Mutex("m").Lock(ctx)), w.queue(party(s.Barrier("b", 2)))
	strays := w.keys().Kvs
	w.release(hold)
	must(s.Barrier("b", 2).Await(ctx))
	w.granted(waiting)
	kept := must(s.Mutex("kept").Lock(ctx)) // with a serial of theirs
	for _, kv := range strays {
		if kv.Lease != 0 {
			must(w.admin.Put(ctx, string(kv.Key), string(kv.Value), clientv3.WithLease(clientv3.LeaseID(kv.Lease))))
		}
	}
	w.untilKeys(1)
	require.NoError(t, kept.Context().Err())
	w.release(kept)
}

// stalled makes renewals fail, so that a lease is lost while etcd still keeps it, as it
// does after an outage. It returns that lease's hold.
func (w *world) stalled(options ...grpc.DialOption) (*cluster.Session, *cluster.Hold) {
	var stall atomic.Bool
	s := w.open(w.client(w.endpoints, append(options, renewals(&stall, func(any) error { return errNoReply }))...), roomy/8)
	hold := must(s.Mutex("m").Lock(w.Context()))
	must(w.admin.KeepAlive(w.Context(), clientv3.LeaseID(w.keys().Kvs[0].Lease)))
	stall.Store(true)
	w.lost(hold.Context())
	stall.Store(false)
	return s, hold
}

func TestLostLeaseThatEtcdKeepsIsRevoked(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.stalled()
	w.untilKeys(0)
}

func TestCloseRevokesLostLeasesToo(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	var reachable atomic.Bool
	s, hold := w.stalled(grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if method == "/etcdserverpb.Lease/LeaseRevoke" && !reachable.Load() {
			return rpctypes.ErrGRPCPermissionDenied
		}
		return invoke(ctx, method, request, reply, cc, options...)
	}))
	require.Equal(t, cluster.ErrLost, hold.Release(ctx))
	must(s.Mutex("other").Lock(ctx))
	require.ErrorIs(t, s.Close(ctx), rpctypes.ErrPermissionDenied)
	reachable.Store(true)
	require.NoError(t, s.Close(ctx))
	require.Zero(t, w.keys().Count)
}

func TestOutageThatOutlastsTheTTL(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	const ttl = roomy / 4
	hold := must(o.open(o.client(o.endpoints), ttl).Mutex("m").Lock(ctx))
	o.stop()
	o.lost(hold.Context())
	require.Equal(t, cluster.ErrLost, hold.Release(ctx))
	o.boot()
	o.keys()
	began := time.Now()
	o.untilKeys(0)
	require.Less(t, time.Since(began), ttl*3/4, "the lease has been left to expire")
}

func TestReleaseWorksOnAFullStore(t *testing.T) {
	o, ctx := newOperator(t, settings{quota: smallQuota}), t.Context()
	var armed atomic.Bool
	var watches atomic.Int64
	s := o.open(o.client(o.endpoints, timingOut(&armed), countedWatches(&watches, false)), roomy)
	plain, kept, deleted := must(s.Mutex("plain").Lock(ctx)), must(s.Mutex("kept").Lock(ctx)), must(s.Mutex("x").Lock(ctx))
	armed.Store(true)
	doubtful := must(s.Mutex("doubtful").Lock(ctx))
	armed.Store(true)
	leaving := o.queue(party(s.Barrier("b", 2)))
	waiter := o.queue(o.session().Mutex("doubtful").Lock)
	o.until(func() bool { return watches.Load() > 0 }) // the party has repeated its write
	empty := o.fill()

	require.ErrorIs(t, errOf(s.Mutex("new").Lock(ctx)), rpctypes.ErrNoSpace)
	o.release(plain, doubtful)
	o.release(o.granted(waiter))
	leaving.cancel()
	require.Equal(t, context.Canceled, leaving.result())
	holders, _, err := s.Claims(ctx, "kept")
	require.NoError(t, err)
	require.Len(t, holders, 1)
	must(o.admin.Delete(ctx, o.prefix+"/v1/name/x/", clientv3.WithPrefix()))
	o.lostWithin(deleted.Context(), roomy/5)
	require.EqualValues(t, 2, o.keys().Count, "kept, and the barrier's count")

	empty()
	require.NoError(t, kept.Context().Err())
	o.release(kept, must(s.Mutex("doubtful").Lock(ctx)))
}

// Behind one holder all waiters watch it. Behind two, each watches the waiter ahead.
func TestSemaphoreWaitersHoldOnAFullStore(t *testing.T) {
	t.Parallel()
	t.Run("one holder", func(t *testing.T) { freeASemaphoreOnAFullStore(t, 1) })
	t.Run("two holders", func(t *testing.T) { freeASemaphoreOnAFullStore(t, 2) })
}

func freeASemaphoreOnAFullStore(t *testing.T, holders int64) {
	o, ctx := newOperator(t, settings{quota: smallQuota}), t.Context()
	const size = 12
	semaphore := func() *cluster.Semaphore { return o.open(o.admin, endless).Semaphore("s", size) }
	var holds []*cluster.Hold
	for range holders {
		holds = append(holds, must(semaphore().Acquire(ctx, size/holders)))
	}
	var waiters []*call
	for range 2 * size {
		waiters = append(waiters, o.queue(weight(semaphore(), 1)))
	}
	o.fill()
	o.release(holds...)
	for _, c := range waiters[:size] {
		o.granted(c)
	}
	o.blocked(waiters[size:]...)
	for _, c := range waiters[:size] {
		o.release(c.hold)
	}
	for _, c := range waiters[size:] {
		o.granted(c)
	}
}
