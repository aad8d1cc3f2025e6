package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"google.golang.org/grpc"
)

// countedWatches counts the watches that etcd has made. If deaf, they lose every event.
func countedWatches(n *atomic.Int64, deaf bool) grpc.DialOption {
	return grpc.WithChainStreamInterceptor(func(ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
		s, err := open(ctx, desc, cc, method, options...)
		return watchStream{s, n, deaf}, err
	})
}

type watchStream struct {
	grpc.ClientStream
	watches *atomic.Int64
	deaf    bool
}

func (s watchStream) RecvMsg(m any) error {
	err := s.ClientStream.RecvMsg(m)
	switch r, ok := m.(*pb.WatchResponse); {
	case !ok || err != nil:
	case len(r.Events) > 0 && s.deaf:
		return s.RecvMsg(m)
	case r.Created:
		s.watches.Add(1)
	}
	return err
}

func TestSilentWatchOnlyCostsTime(t *testing.T) { waitWithASilentWatch(t, 0) }

func waitWithASilentWatch(t *testing.T, ahead int) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	m := w.session().Mutex("m")
	hold := must(m.Lock(ctx))
	var others []*call
	for range ahead {
		others = append(others, w.queue(m.Lock))
	}
	var watches atomic.Int64
	s := w.open(w.client(w.endpoints, countedWatches(&watches, true), longLeases()), time.Second) // so that many ttls are soon over
	waiter := w.queue(s.Mutex("m").Lock)
	w.until(func() bool { return watches.Load() > 0 })
	w.blocked(waiter)
	w.release(hold)
	for _, c := range others {
		w.release(w.granted(c))
	}
	require.True(t, w.held(w.granted(waiter)))
}

// longLeases raises the ttl of each lease, as a server with a long election timeout does.
func longLeases() grpc.DialOption {
	return grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if grant, ok := request.(*pb.LeaseGrantRequest); ok {
			grant.TTL = int64(endless.Seconds())
		}
		return invoke(ctx, method, request, reply, cc, options...)
	})
}
