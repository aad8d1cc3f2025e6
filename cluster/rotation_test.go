package cluster_test

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// A rotation is two members that a client takes in turn. While bad is set, the second refuses everything.
type rotation struct {
	bad    atomic.Bool
	full   atomic.Bool // the first refuses every transaction, as etcd 3.4 does at its quota
	turn   atomic.Int64
	grants atomic.Int64
}

func (r *rotation) option() grpc.DialOption {
	return grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		switch {
		case r.bad.Load() && r.turn.Add(1)%2 == 0:
			return rpctypes.ErrGRPCNotSupportedForLearner
		case r.full.Load() && strings.HasSuffix(method, "/Txn"):
			return rpctypes.ErrGRPCNoSpace
		case strings.HasSuffix(method, "/LeaseGrant"):
			r.grants.Add(1)
		}
		return invoke(ctx, method, request, reply, cc, options...)
	})
}

func TestOpenGetsPastABadMember(t *testing.T) {
	t.Parallel()
	w, r := newWorld(t), new(rotation)
	r.bad.Store(true)
	var s *cluster.Session
	client := w.client(w.endpoints, r.option())
	w.granted(w.start(func(ctx context.Context) (_ *cluster.Hold, err error) {
		s, err = cluster.Open(ctx, client, w.prefix, long)
		return nil, err
	}))
	require.NoError(t, s.Close(t.Context()))
	require.EqualValues(t, 1, r.grants.Load())
}

func TestCheckOfManyHoldsGetsPastABadMember(t *testing.T) {
	w, r := newWorld(t), new(rotation)
	s := w.open(w.client(w.endpoints, r.option()), roomy/2)
	holds := make([]*cluster.Hold, 300) // three transactions read their keys
	for i := range holds {
		holds[i] = must(s.Mutex(fmt.Sprint(i)).Lock(t.Context()))
	}
	r.bad.Store(true)
	must(w.admin.Delete(t.Context(), w.prefix+"/v1/name/0/", clientv3.WithPrefix()))
	w.lost(holds[0].Context())
	require.NoError(t, holds[1].Context().Err())
}

func TestCallsOnAFullStoreGetPastABadMember(t *testing.T) {
	t.Parallel()
	w, r := newWorld(t), new(rotation)
	s := w.session(r.option())
	hold, arrived := must(s.Mutex("m").Lock(t.Context())), w.queue(party(s.Barrier("b", 2)))
	r.bad.Store(true)
	r.full.Store(true)
	w.granted(w.start(func(ctx context.Context) (*cluster.Hold, error) {
		if _, _, err := s.Claims(ctx, "m"); err != nil {
			return nil, err
		}
		return nil, hold.Release(ctx)
	}))
	arrived.cancel()
	require.ErrorIs(t, arrived.result(), context.Canceled)
	w.untilKeys(1) // the barrier's count
}
