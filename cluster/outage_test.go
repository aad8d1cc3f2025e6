package cluster_test

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// staggered takes n holds, each in a session with a client of its own. They begin over a
// fifth of the ttl, so that an outage finds them at all stages between two renewals.
func (w *world) staggered(n int, ttl time.Duration, connect func() *clientv3.Client) []*cluster.Hold {
	holds := make([]*cluster.Hold, n)
	each(n, func(i int) {
		client := connect()
		time.Sleep(ttl / 5 * time.Duration(i) / time.Duration(n))
		holds[i] = must(w.open(client, ttl).Mutex(fmt.Sprint(i)).Lock(w.Context()))
	})
	return holds
}

// lostIn returns how many of the holds have ended a ttl after an outage began.
func lostIn(holds []*cluster.Hold, began time.Time, ttl time.Duration) (lost int) {
	time.Sleep(time.Until(began.Add(ttl)))
	for _, h := range holds {
		if h.Context().Err() != nil {
			lost++
		}
	}
	return lost
}

// outageTTL leaves a slow machine seconds to spare after an outage of 60%.
const outageTTL = 20 * time.Second

func TestHoldsOutlastARestart(t *testing.T) {
	o := newOperator(t, settings{})
	p := o.proxy() // which stays cut however soon etcd is back
	holds := o.staggered(20, outageTTL, func() *clientv3.Client { return o.client(p.endpoints()) })
	began := time.Now()
	p.cut()
	release := o.start(func(ctx context.Context) (*cluster.Hold, error) { return nil, holds[0].Release(ctx) })
	o.stop()
	o.boot()
	time.Sleep(time.Until(began.Add(outageTTL * 6 / 10)))
	p.mend()
	require.Zero(t, lostIn(holds[1:], began, outageTTL))
	o.granted(release)
	o.release(holds[1:]...)
}

// No session can end an attempt to connect, so this takes the option of the manual.
func TestHoldOutlastsAProxyThatStalls(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	p := w.proxy()
	option := grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.DefaultConfig, MinConnectTimeout: time.Second})
	hold := must(w.open(w.client(p.endpoints(), option), outageTTL).Mutex("m").Lock(t.Context()))
	began := time.Now()
	p.stall()
	time.Sleep(outageTTL / 4)
	p.mend()
	require.Zero(t, lostIn([]*cluster.Hold{hold}, began, outageTTL))
	w.release(hold)
}

// With a password a new stream needs a login, on the same connection.
func TestHoldsWithPasswordsOutlastAnOutage(t *testing.T) {
	endpoint, stop := launchEmbedded(t.TempDir(), settings{})
	t.Cleanup(stop)
	w := worldOn(t, []string{endpoint})
	w.requireUsers()
	p := w.proxy()
	config := embedded.Config(p.endpoints()...)
	config.Username, config.Password, config.DialOptions = "app", "app", []grpc.DialOption{neverRedials()}
	client := must(clientv3.New(config))
	t.Cleanup(func() { _ = client.Close() })
	hold := must(w.open(client, outageTTL).Mutex("m").Lock(t.Context()))
	if !raceDetector {
		t.Parallel() // only now, since hashing the passwords would starve the other tests
	}
	began := time.Now()
	p.cut()
	time.Sleep(outageTTL / 10) // under the race detector a login takes seconds
	p.mend()
	require.Zero(t, lostIn([]*cluster.Hold{hold}, began, outageTTL))
	w.release(hold)
}

// BenchmarkOutage reports how many of 20 holds are lost when etcd cannot be reached for a
// share of their ttl of 10 s, and how often each client tries to connect meanwhile.
func BenchmarkOutage(b *testing.B) {
	const ttl, sessions = 10 * time.Second, 20
	percents := []time.Duration{60, 68, 70}
	lost, dials := make([]int, len(percents)), make([]atomic.Int64, len(percents))
	for b.Loop() {
		each(len(percents), func(i int) {
			w := newWorld(b)
			p := w.proxy()
			holds := w.staggered(sessions, ttl, func() *clientv3.Client { return w.client(p.endpoints(), countedDials(&dials[i])) })
			dials[i].Add(-sessions)
			began := time.Now()
			p.cut()
			time.Sleep(ttl * percents[i] / 100)
			p.mend()
			lost[i] += lostIn(holds, began, ttl)
		})
	}
	for i, percent := range percents {
		b.ReportMetric(float64(lost[i])/float64(b.N), fmt.Sprintf("lost@%d%%", percent))
		b.ReportMetric(float64(dials[i].Load())/sessions/float64(b.N), fmt.Sprintf("dials@%d%%", percent))
	}
	b.ReportMetric(0, "ns/op")
}

func countedDials(n *atomic.Int64) grpc.DialOption {
	return grpc.WithContextDialer(func(ctx context.Context, address string) (net.Conn, error) {
		n.Add(1)
		return new(net.Dialer).DialContext(ctx, "tcp", address)
	})
}

// neverRedials makes each attempt to connect, after one has failed, the session's work.
func neverRedials() grpc.DialOption {
	return grpc.WithConnectParams(grpc.ConnectParams{Backoff: backoff.Config{BaseDelay: endless, Multiplier: 1, MaxDelay: endless}})
}

func TestSessionHurriesItsClientSeldomAndOnlyForALiveLease(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	p := w.proxy()
	var dials atomic.Int64
	const ttl = roomy / 4
	client := w.client(p.endpoints(), countedDials(&dials), neverRedials())
	s := must(cluster.Open(t.Context(), client, w.prefix, ttl))
	defer func() { _ = s.Close(dead()) }()
	p.cut()
	w.lost(s.LeaseContext())
	time.Sleep(ttl / 5) // for the last dial to begin
	atLoss := dials.Load()
	require.Greater(t, atLoss, int64(2))
	require.Less(t, atLoss, int64(25))
	time.Sleep(ttl / 2)
	require.Equal(t, atLoss, dials.Load())
}

// A frozen member keeps its connection, and without DialKeepAliveTime it keeps its turn
// for new streams too. Here three streams in a row go to it.
func TestRenewalGetsPastAFrozenMember(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	var streams atomic.Int64
	client := w.client(w.endpoints, grpc.WithChainStreamInterceptor(func(ctx context.Context, desc *grpc.StreamDesc, cc *grpc.ClientConn, method string, open grpc.Streamer, options ...grpc.CallOption) (grpc.ClientStream, error) {
		if strings.HasSuffix(method, "/LeaseKeepAlive") && streams.Add(1) <= 3 {
			<-ctx.Done()
		}
		return open(ctx, desc, cc, method, options...)
	}))
	const ttl = roomy / 4
	hold := must(w.open(client, ttl).Mutex("m").Lock(t.Context()))
	require.Zero(t, lostIn([]*cluster.Hold{hold}, time.Now(), ttl))
}

// Attempts get longer as an outage goes on, and one may outlast the ttl while it waits for a connection.
func TestOpenNeverReturnsALeaseThatTheWaitHasUsedUp(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	const ttl = 4 * time.Second
	var grants atomic.Int64
	client := w.client(w.endpoints, grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		if _, ok := request.(*pb.LeaseGrantRequest); ok {
			switch n := grants.Add(1); {
			case n < 5:
				return status.Error(codes.Internal, "which the client does not retry by itself")
			case n == 5:
				time.Sleep(ttl)
			}
		}
		return invoke(ctx, method, request, reply, cc, options...)
	}))
	require.NoError(t, w.open(client, ttl).LeaseContext().Err())
}
