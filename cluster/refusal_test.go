package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// refusing answers as many requests as left says with failure.
func refusing(left *atomic.Int64, failure error) grpc.DialOption {
	return around(func(ctx context.Context, _ string, send func(context.Context) error) error {
		if left.Add(-1) >= 0 {
			return failure
		}
		return send(ctx)
	})
}

func TestPassingRefusalsOnlyCostTime(t *testing.T) {
	t.Parallel()
	for _, failure := range []error{
		rpctypes.ErrGRPCNotSupportedForLearner, rpctypes.ErrGRPCNotCapable, rpctypes.ErrGRPCNotLeader, rpctypes.ErrGRPCRequestTooManyRequests,
	} {
		t.Run(rpctypes.ErrorDesc(failure), func(t *testing.T) {
			t.Parallel()
			w, ctx := newWorld(t), t.Context()
			var left atomic.Int64
			s := w.session(refusing(&left, failure))
			other := must(s.Mutex("other").Lock(ctx))
			left.Store(3)
			hold := w.granted(w.start(s.Mutex("m").Lock))
			left.Store(3)
			w.release(hold)
			require.NoError(t, other.Context().Err())
			w.release(other)
			require.Zero(t, w.keys().Count)
		})
	}
}

func TestProxyThatLeadsToALearnerForAMoment(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	etcd := must(embedded.Start(dir, 1))
	t.Cleanup(etcd.Close)
	learner := must(etcd.AddLearner(dir))
	w, ctx := worldOn(t, etcd.Endpoints[:1]), t.Context()
	p := w.proxy()
	var refused atomic.Int64
	s := w.open(w.client(p.endpoints(), around(func(ctx context.Context, method string, send func(context.Context) error) error {
		err := send(ctx)
		if method == "Txn" && err != nil && rpctypes.ErrorDesc(err) == rpctypes.ErrorDesc(rpctypes.ErrGRPCNotSupportedForLearner) {
			refused.Add(1)
		}
		return err
	})), long)
	other, hold := must(s.Mutex("other").Lock(ctx)), must(s.Mutex("released").Lock(ctx))
	p.cut()
	p.redirect(learner)
	lock := w.start(s.Mutex("m").Lock)
	release := w.start(func(ctx context.Context) (*cluster.Hold, error) { return nil, hold.Release(ctx) })
	w.until(func() bool { return refused.Load() >= 2 })
	p.cut()
	p.redirect(w.endpoints[0])
	w.granted(release)
	w.release(w.granted(lock))
	require.NoError(t, other.Context().Err())
}

func TestRefusedReleaseHarmsNoOtherHoldForATTL(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	var left atomic.Int64
	s := w.open(w.client(w.endpoints, refusing(&left, rpctypes.ErrGRPCPermissionDenied)), roomy/4)
	other, hold := must(s.Mutex("other").Lock(ctx)), must(s.Mutex("m").Lock(ctx))
	left.Store(5)
	require.ErrorIs(t, hold.Release(ctx), rpctypes.ErrPermissionDenied)
	require.NoError(t, other.Context().Err())
	w.untilKeys(1)
	require.NoError(t, other.Context().Err())

	left.Store(1 << 60)
	require.ErrorIs(t, other.Release(ctx), rpctypes.ErrPermissionDenied)
	w.lost(s.LeaseContext())
	w.untilKeys(0)
}

func TestClientThatEndsFirstClosesTheSession(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*clientv3.Client, context.CancelFunc){
		"Close":       func(c *clientv3.Client, _ context.CancelFunc) { _ = c.Close() },
		"its context": func(_ *clientv3.Client, cancel context.CancelFunc) { cancel() },
	} {
		t.Run(name, func(t *testing.T) {
			w, ctx := newWorld(t), t.Context()
			config := embedded.Config(w.endpoints...)
			var cancel context.CancelFunc
			config.Context, cancel = context.WithCancel(ctx)
			defer cancel()
			client := must(clientv3.New(config))
			defer func() { _ = client.Close() }()
			s := must(cluster.Open(ctx, client, w.prefix, long))
			hold, lease := must(s.Mutex("m").Lock(ctx)), s.LeaseContext()
			waiter, arrived, next := w.queue(s.Mutex("m").Lock), w.queue(party(s.Barrier("b", 2))), w.watching(s, "m")
			next()

			end(client, cancel)
			require.Error(t, hold.Context().Err())
			_, _, err := s.Claims(ctx, "m")
			for i, err := range []error{
				context.Cause(hold.Context()), context.Cause(lease), waiter.result(), arrived.result(), err,
				hold.Release(ctx), errOf(s.Mutex("n").Lock(ctx)), errOf(cluster.Open(ctx, client, w.prefix, long)),
			} {
				require.Equal(t, cluster.ErrClosed, err, i)
			}
			require.Equal(t, cluster.ErrClosed.Error(), next())
			_ = client.Close()
			require.EqualError(t, s.Close(ctx), cluster.ErrClosed.Error()+": its etcd client was closed first")
		})
	}
}

func TestHoldEndsWithItsClientThoughNobodyAsks(t *testing.T) {
	w := newWorld(t)
	client := w.client(w.endpoints)
	s := must(cluster.Open(t.Context(), client, w.prefix, endless))
	hold := must(s.Mutex("m").Lock(t.Context()))
	require.NoError(t, client.Close())
	select {
	case <-hold.Context().Done():
	case <-time.After(30 * time.Second):
		t.Fatal("the hold has outlived its client")
	}
	require.ErrorIs(t, s.Close(t.Context()), cluster.ErrClosed)
}
