package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/etcdserver/api/v3client"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

var errNoReply = status.Error(codes.Unavailable, "the reply was lost")

// After this the client sends the request again by itself.
var errResent = status.Error(codes.Canceled, "a proxy gave up")

func TestEveryOtherReplyIsLost(t *testing.T) {
	t.Parallel()
	for _, failure := range []error{
		errNoReply,
		status.Error(codes.Unknown, "raft: stopped"),
		status.Error(codes.Unknown, "raft proposal dropped"),
		status.Error(codes.Unknown, "context canceled"),
		errResent,
		status.Error(codes.Internal, "server closed the stream without sending trailers"),
	} {
		t.Run(status.Convert(failure).Message(), func(t *testing.T) { loseEveryOtherReply(t, failure) })
	}
}

func loseEveryOtherReply(t *testing.T, failure error) {
	w, ctx := newWorld(t), t.Context()
	var writes atomic.Int64
	s := w.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if err := send(ctx); err != nil || method != "Txn" || writes.Add(1)%2 == 0 {
			return err
		}
		return failure
	}))
	for _, f := range []acquire{s.Mutex("m").Lock, s.Mutex("m").TryLock} {
		hold := must(f(ctx))
		require.EqualValues(t, 1, w.keys().Count)
		w.release(hold)
	}
	first := w.queue(party(s.Barrier("b", 2)))
	require.Equal(t, 1, must(s.Barrier("b", 2).Await(ctx)))
	w.granted(first)
	require.Zero(t, w.keys().Count)
}

func TestWriteThatIsNeverAnsweredIsSentAgain(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	var txns atomic.Int64
	client := w.client(w.endpoints, around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if method == "Txn" && txns.Add(1) == 1 {
			<-ctx.Done()
		}
		return send(ctx)
	}))
	w.release(must(w.open(client, 8*time.Second).Mutex("m").Lock(t.Context())))
	require.Zero(t, w.keys().Count)
}

func TestCancelledWriteLeavesNoKeyWheneverItLands(t *testing.T) {
	for _, landsFirst := range []bool{true, false} {
		w := newWorld(t)
		ctx, cancel := context.WithCancel(t.Context())
		var late func(context.Context) error
		m := w.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
			if method != "Txn" || late != nil {
				return send(ctx)
			}
			if late = send; landsFirst {
				require.NoError(t, send(ctx))
			}
			cancel()
			return errNoReply
		})).Mutex("m")
		require.Equal(t, context.Canceled, errOf(m.Lock(ctx)))
		require.NoError(t, late(t.Context()))
		require.Zero(t, w.keys().Count)
		must(m.TryLock(t.Context()))
	}
}

// delaying fails the nth transaction with failure, and leaves it to the test to land it.
func delaying(n int64, failure func() error, late *func(context.Context) error) grpc.DialOption {
	var txns atomic.Int64
	return around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if method != "Txn" || txns.Add(1) != n {
			return send(ctx)
		}
		*late = send
		return failure()
	})
}

func TestLateReleaseNeverTouchesALaterHold(t *testing.T) {
	for _, c := range []struct {
		failure  error
		cutShort bool
	}{{errNoReply, false}, {errNoReply, true}, {errResent, false}} {
		w := newWorld(t)
		ctx, cancel := context.WithCancel(t.Context())
		var late func(context.Context) error
		m := w.session(delaying(2, func() error {
			if c.cutShort {
				cancel()
			}
			return c.failure
		}, &late)).Mutex("m")
		first := must(m.Lock(ctx))
		if err := first.Release(ctx); err != nil {
			require.Equal(t, ctx.Err(), err)
		}
		w.release(first)

		second := must(m.Lock(t.Context()))
		require.NoError(t, late(t.Context()))
		require.EqualValues(t, 1, w.keys().Count)
		w.release(second)
		cancel()
	}
}

func TestAcquisitionThatLandsAfterItsReleaseLeavesNoKey(t *testing.T) {
	for _, failure := range []error{errNoReply, errResent} {
		w := newWorld(t)
		var late func(context.Context) error
		m := w.session(delaying(1, func() error { return failure }, &late)).Mutex("m")
		w.release(must(m.Lock(t.Context())))
		require.NoError(t, late(t.Context()))
		require.Zero(t, w.keys().Count)
	}
}

func TestWriteThatAProxyRepeatsIsStillRemoved(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	repeating := func() *cluster.Session {
		var txns atomic.Int64
		return w.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
			if method == "Txn" && txns.Add(1) == 1 {
				must(0, send(ctx))
			}
			return send(ctx)
		}))
	}
	w.release(must(repeating().Mutex("m").Lock(ctx)))
	first := w.queue(party(repeating().Barrier("b", 2)))
	must(w.session().Barrier("b", 2).Await(ctx))
	w.granted(first)
	require.Zero(t, w.keys().Count)
}

func TestClientInsideTheServerRenewsItsLease(t *testing.T) {
	t.Parallel()
	etcd := must(embedded.Start(t.TempDir(), 1))
	t.Cleanup(etcd.Close)
	w, client := worldOn(t, etcd.Endpoints), v3client.New(etcd.Members[0].Server)
	t.Cleanup(func() { _ = client.Close() })
	const ttl = 5 * time.Second
	hold := must(w.open(client, ttl).Mutex("m").Lock(t.Context()))
	time.Sleep(ttl)
	require.NoError(t, hold.Context().Err())
	w.release(hold)
}

func TestCallNeverTakesAKeyOfAnotherWeightForItsOwn(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	m := w.session().RWMutex("m")
	reader := must(m.RLock(ctx))
	key := w.keys().Kvs[0]
	w.release(reader)
	must(w.admin.Put(ctx, string(key.Key), string(key.Value)))
	require.ErrorContains(t, errOf(m.Lock(ctx)), "has the weight of another call")
	require.Zero(t, w.keys().Count)
}

func TestCancellationAloneDoesNotMoveTheFence(t *testing.T) {
	w := newWorld(t)
	ctx, cancel := context.WithCancel(t.Context())
	m := w.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if method == "Txn" {
			cancel()
		}
		return send(ctx)
	})).Mutex("m")
	require.Equal(t, context.Canceled, errOf(m.Lock(ctx)))
	left := must(w.admin.Get(t.Context(), w.prefix+"/", clientv3.WithPrefix())).Kvs
	require.Len(t, left, 1)
	require.EqualValues(t, 1, left[0].Version)
}

func TestWaiterWhoseReplyWasLostStillWakesTheNext(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s, retry := w.session().Semaphore("s", 2), make(chan struct{})
	holder := must(s.Acquire(ctx, 2))
	var txns atomic.Int64
	a := w.queue(weight(w.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if err := send(ctx); method != "Txn" || txns.Add(1) > 1 {
			return err
		}
		<-retry
		return errNoReply
	})).Semaphore("s", 2), 1))
	w.queue(weight(s, 1))
	w.release(holder)
	close(retry)
	w.granted(a)
	require.EqualValues(t, 2, w.keys().Kvs[0].Version)
}

func TestRefusedWriteHarmsNoOtherHold(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	var refusing atomic.Bool
	s := w.session(around(func(ctx context.Context, _ string, send func(context.Context) error) error {
		if refusing.Load() {
			return rpctypes.ErrGRPCPermissionDenied
		}
		return send(ctx)
	}))
	hold := must(s.Mutex("a").Lock(ctx))
	refusing.Store(true)
	require.ErrorIs(t, errOf(s.Mutex("b").Lock(ctx)), rpctypes.ErrPermissionDenied)
	refusing.Store(false)
	require.NoError(t, hold.Context().Err())
	w.release(hold)
}

func TestPartyThatIsCutOffDoesNotClaimToHaveLeft(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	p := w.proxy()
	c := w.queue(party(w.open(w.client(p.endpoints()), long).Barrier("b", 2)))
	p.cut()
	c.cancel()
	require.Equal(t, cluster.ErrLost, c.result())
	p.mend()
}

// It is not parallel, since its ttl leaves no time to wait for the CPU.
func TestHolderThatIsCutOffKnowsBeforeAnotherEnters(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	p := w.proxy()
	m := w.open(w.client(p.endpoints()), 3*time.Second).Mutex("m")
	hold, waiter := must(m.Lock(ctx)), w.queue(m.Lock)
	other := w.queue(func(ctx context.Context) (*cluster.Hold, error) {
		next, err := w.session().Mutex("m").Lock(ctx)
		select {
		case <-hold.Context().Done():
		default:
			t.Error("two hold at once")
		}
		return next, err
	})
	p.cut()
	require.Greater(t, w.granted(other).Token(), hold.Token())
	require.Equal(t, cluster.ErrLost, waiter.result())
	p.mend()
	w.release(other.hold)
	must(m.Lock(ctx))
}

func TestWaiterSurvivesABrokenWatchAndCompaction(t *testing.T) {
	t.Parallel()
	etcd := must(embedded.Start(t.TempDir(), 1))
	t.Cleanup(etcd.Close)
	w, ctx := worldOn(t, etcd.Endpoints), t.Context()
	p := w.proxy()
	holder, m := must(w.session().Mutex("m").Lock(ctx)), w.open(w.client(p.endpoints()), long).Mutex("m")
	waiter, leaving := w.queue(m.Lock), w.queue(m.Lock)
	p.cut()
	leaving.cancel()
	require.Equal(t, context.Canceled, leaving.result(), "it does not wait for etcd for ever")
	w.release(holder)
	must(w.admin.Put(ctx, "other", ""))
	must(w.admin.Compact(ctx, must(w.admin.Put(ctx, "other", "")).Header.Revision, clientv3.WithCompactPhysical()))
	p.mend()
	w.release(w.granted(waiter))
	w.untilKeys(0)
}
