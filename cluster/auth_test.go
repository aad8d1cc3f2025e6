//go:build faults && linux

package cluster_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

const tokenLife = 2 // seconds

// A user may use its world's prefix and nothing else. It counts what it asks of etcd.
type user struct {
	*clientv3.Client
	logins, renewals, watches atomic.Int64
}

func withPasswords(t *testing.T, launch launcher) (*world, *user) {
	endpoint, stop := launch(t.TempDir(), settings{tokenLife: tokenLife})
	t.Cleanup(stop)
	w := worldOn(t, []string{endpoint})
	w.requireUsers()
	login := func(name string, options ...grpc.DialOption) *clientv3.Client {
		config := embedded.Config(endpoint)
		config.Username, config.Password, config.DialOptions = name, name, options
		c := must(clientv3.New(config))
		t.Cleanup(func() { _ = c.Close() })
		return c
	}
	u := new(user)
	w.admin, u.Client = login("root"), login("app", grpc.WithChainUnaryInterceptor(u.call), grpc.WithChainStreamInterceptor(u.stream))
	return w, u
}

func (u *user) call(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	if strings.HasSuffix(method, "/Authenticate") {
		u.logins.Add(1)
	}
	return invoke(ctx, method, request, reply, cc, options...)
}

func (u *user) stream(ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
	s, err := open(ctx, desc, cc, method, options...)
	return countedStream{s, u}, err
}

type countedStream struct {
	grpc.ClientStream
	user *user
}

func (s countedStream) RecvMsg(m any) error {
	if err := s.ClientStream.RecvMsg(m); err != nil {
		return err
	}
	switch m := m.(type) {
	case *pb.LeaseKeepAliveResponse:
		s.user.renewals.Add(1)
	case *pb.WatchResponse:
		if m.Created && !m.Canceled {
			s.user.watches.Add(1)
		}
	}
	return nil
}

func TestRenewalsGoThroughOneLogin(t *testing.T) {
	t.Parallel()
	w, u := withPasswords(t, launchEmbedded)
	require.ErrorIs(t, errOf(cluster.Open(t.Context(), u.Client, "/elsewhere", long)), rpctypes.ErrPermissionDenied)
	hold := must(w.open(u.Client, 5*time.Second).Mutex("m").Lock(t.Context()))
	u.logins.Store(0)
	w.until(func() bool { return u.renewals.Load() >= 6 })
	require.Less(t, u.logins.Load(), int64(6))
	w.release(hold)
}

func TestWaitersWatchThroughAnExpiredToken(t *testing.T) {
	t.Parallel()
	w, u := withPasswords(t, launchEmbedded)
	m := w.open(u.Client, long).Mutex("m")
	hold := must(m.Lock(t.Context()))
	first := w.queue(m.Lock) // it keeps its stream open
	w.until(func() bool { return u.watches.Load() == 1 })
	time.Sleep(2 * tokenLife * time.Second)
	second := w.queue(m.Lock)
	w.until(func() bool { return u.watches.Load() >= 2 })
	w.release(hold)
	w.release(w.granted(first))
	w.release(w.granted(second))
}

// etcd 3.4 refuses the very login that would replace an expired token, and yet renews
// the lease. A later server takes the release at once.
func TestNameIsFreedAfterTheTokenHasExpired(t *testing.T) {
	t.Parallel()
	w, u := withPasswords(t, launch)
	// The session's own reads would keep a token in use, and so alive, with a shorter ttl.
	const ttl = 16 * tokenLife * time.Second
	s := must(cluster.Open(t.Context(), u.Client, w.prefix, ttl))
	t.Cleanup(func() { _ = s.Close(dead()) }) // that server refuses this too
	hold := must(s.Mutex("m").Lock(t.Context()))
	time.Sleep(ttl / 4)
	ctx, cancel := context.WithTimeout(t.Context(), 2*ttl)
	defer cancel()
	err := hold.Release(ctx)
	t.Log("Release:", err)
	if err != nil {
		require.Equal(t, cluster.ErrLost, err)
		require.Equal(t, cluster.ErrLost, context.Cause(s.LeaseContext()))
	}

	config := embedded.Config(w.endpoints...)
	config.Username, config.Password = "root", "root"
	w.admin = must(clientv3.New(config))
	defer func() { _ = w.admin.Close() }()
	require.Eventually(t, func() bool { return w.keys().Count == 0 }, 2*ttl, 100*time.Millisecond)
}
