package cluster_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/v3/concurrency"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// renewals keeps renewals from etcd while on is set, and has answer reply to them.
func renewals(on *atomic.Bool, answer func(reply any) error) grpc.DialOption {
	return grpc.WithChainStreamInterceptor(func(ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
		s, err := open(ctx, desc, cc, method, options...)
		if err != nil || !strings.HasSuffix(method, "/LeaseKeepAlive") {
			return s, err
		}
		return &renewalStream{ClientStream: s, on: on, answer: answer}, nil
	})
}

func allIsWell(reply any) error {
	reply.(*pb.LeaseKeepAliveResponse).TTL = int64(endless.Seconds())
	return nil
}

type renewalStream struct {
	grpc.ClientStream
	on     *atomic.Bool
	answer func(reply any) error
	kept   bool
}

func (s *renewalStream) SendMsg(m any) error {
	if s.kept = s.on.Load(); s.kept {
		return nil
	}
	return s.ClientStream.SendMsg(m)
}

func (s *renewalStream) RecvMsg(m any) error {
	if s.kept {
		return s.answer(m)
	}
	return s.ClientStream.RecvMsg(m)
}

// Each transaction is made to fail, as against a rival that is always one step ahead.
func TestLoopsPauseAndObeyTheirContext(t *testing.T) {
	t.Parallel()
	for name, use := range map[string]func(*cluster.Session) acquire{
		"TryLock": func(s *cluster.Session) acquire { return s.Mutex("m").TryLock },
		"Lock":    func(s *cluster.Session) acquire { return s.Mutex("m").Lock },
		"Await":   func(s *cluster.Session) acquire { return party(s.Barrier("b", 3)) },
		"Reset": func(s *cluster.Session) acquire {
			return func(ctx context.Context) (*cluster.Hold, error) { return nil, s.Barrier("b", 3).Reset(ctx) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			w.queue(party(w.session().Barrier("b", 3)))
			var txns atomic.Int64
			s := w.session(grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
				// A transaction without conditions cannot fail.
				if txn, ok := request.(*pb.TxnRequest); ok && txns.Add(1) < 1000 && len(txn.Compare) > 0 {
					txn.Compare = append(txn.Compare, &pb.Compare{Key: []byte("missing"), Result: pb.Compare_NOT_EQUAL})
				}
				return invoke(ctx, method, request, reply, cc, options...)
			}))
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			err := errOf(use(s)(ctx))
			require.Contains(t, []error{context.DeadlineExceeded, cluster.ErrLost}, err) // the latter if a write was slow too
			require.Less(t, txns.Load(), int64(40))
		})
	}
}

func TestRenewalStopsOnceAReleaseHasFailedForATTL(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	var failing atomic.Bool
	s := w.open(w.client(w.endpoints, around(func(ctx context.Context, _ string, send func(context.Context) error) error {
		if failing.Load() {
			return errNoReply
		}
		return send(ctx)
	})), roomy/8)
	hold := must(s.Mutex("m").Lock(t.Context()))
	failing.Store(true)
	require.Equal(t, context.Canceled, hold.Release(dead()))
	w.lost(s.LeaseContext())
	w.untilKeys(0)
}

// Reads fail from the start. One that was let through before the release could be served after it.
func TestRenewalStopsOnceAWaitersReadHasFailedForATTL(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	s := w.open(w.client(w.endpoints, around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if method == "Range" || method == "Read" {
			return errNoReply
		}
		return send(ctx)
	})), roomy/8)
	hold := must(w.session().Mutex("m").Lock(t.Context()))
	waiter := w.queue(s.Mutex("m").Lock)
	w.release(hold)
	require.Equal(t, cluster.ErrLost, waiter.result())
	w.lost(s.LeaseContext())
	w.untilKeys(0)
}

func TestRefusedOpenLeavesNoLease(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	var puts atomic.Int64
	client := o.client(o.endpoints, around(func(context.Context, string, func(context.Context) error) error {
		if puts.Add(1) == 1 {
			return errNoReply
		}
		return rpctypes.ErrGRPCPermissionDenied
	}))
	require.ErrorIs(t, errOf(cluster.Open(ctx, client, o.prefix, endless)), rpctypes.ErrPermissionDenied)
	o.until(func() bool { return len(must(o.admin.Leases(ctx)).Leases) == 0 })
}

// A recycled context has no error after its Done has closed.
type recycled struct {
	context.Context
	done chan struct{}
}

func (c recycled) Done() <-chan struct{} { return c.done }

func TestRecycledContextIsCancelled(t *testing.T) {
	w := newWorld(t)
	s := w.session()
	hold := must(s.Mutex("m").Lock(t.Context()))
	must(s.Semaphore("s", 1).Acquire(t.Context(), 1))
	ctx := recycled{context.Background(), make(chan struct{})}
	var calls []*call
	for _, f := range []acquire{s.Mutex("m").Lock, weight(s.Semaphore("s", 1), 1), party(s.Barrier("b", 2))} {
		calls = append(calls, w.queue(func(context.Context) (*cluster.Hold, error) { return f(ctx) }))
	}
	var errs []error
	for _, err := range s.WatchHolders(ctx, "m") {
		if err == nil {
			close(ctx.done)
		} else {
			errs = append(errs, err)
		}
	}
	_, _, err := s.Claims(ctx, "m")
	errs = append(errs, err, calls[0].result(), calls[1].result(), calls[2].result(),
		errOf(s.RWMutex("free").TryRLock(ctx)), errOf(s.Semaphore("s", 1).Acquire(ctx, 2)), s.Barrier("b", 2).Reset(ctx),
		errOf(cluster.Open(ctx, w.admin, w.prefix, long)), hold.Release(ctx), s.Close(ctx))
	require.Len(t, errs, 11)
	for i, err := range errs {
		if i != 9 || err != nil { // the release may be over already
			assert.Equal(t, context.Canceled, err, i)
		}
	}
}

// The hold's context trusts the answer to a renewal. The token and Held do not.
func TestTokenAndHeldExcludeWhenRenewalsAreAnsweredFalsely(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	var lying atomic.Bool
	hold := must(w.open(w.client(w.endpoints, renewals(&lying, allIsWell)), roomy/8).Mutex("m").Lock(ctx))
	lying.Store(true)
	next := w.granted(w.start(w.session().Mutex("m").Lock))
	require.Greater(t, next.Token(), hold.Token())
	require.False(t, w.held(hold))
	require.True(t, w.held(next))
	w.lost(hold.Context())
}

// It follows the steps in docs/cluster.md.
func TestMovingFromConcurrencyMutex(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	theirs := func() *concurrency.Mutex {
		s := must(concurrency.NewSession(w.admin, concurrency.WithContext(context.Background())))
		t.Cleanup(func() { must(0, s.Close()) })
		return concurrency.NewMutex(s, w.prefix+"/m")
	}
	before, during, ours, after := theirs(), theirs(), w.session().Mutex("m"), w.session().Mutex("m")

	require.NoError(t, before.TryLock(ctx))
	w.release(must(after.TryLock(ctx))) // both hold, so these two must never run together
	require.Equal(t, concurrency.ErrLocked, during.TryLock(ctx))
	require.NoError(t, before.Unlock(ctx))

	require.NoError(t, during.TryLock(ctx))
	must(ours.TryLock(ctx))
	require.Equal(t, concurrency.ErrLocked, before.TryLock(ctx))
	require.Equal(t, cluster.ErrBusy, errOf(after.TryLock(ctx)))
}

func TestLongQueueKeepsItsOrderAndItsLeases(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	const ttl = roomy / 4
	hold := must(w.session().Mutex("m").Lock(t.Context()))
	var waiters []*call
	for range 12 {
		waiters = append(waiters, w.queue(w.open(w.admin, ttl).Mutex("m").Lock))
	}
	must(w.admin.Delete(t.Context(), string(w.keys().Kvs[11].Key)))
	time.Sleep(ttl)
	for _, c := range append(waiters[:10:10], waiters[11]) {
		w.blocked(c)
		w.release(hold)
		hold = w.granted(c)
	}
	require.Equal(t, cluster.ErrLost, waiters[10].result())
	require.True(t, w.held(hold))
}
