package cluster_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"
	etcdtxn "go.etcd.io/etcd/server/v3/etcdserver/txn"
	"go.uber.org/goleak"
	"google.golang.org/grpc"

	"github.com/cerrojo-go/cerrojo/cluster"
	"github.com/cerrojo-go/cerrojo/cluster/internal/embedded"
)

// shared is the etcd of the tests that do it no harm.
var shared []string

// raceDetector is set if it is on. It slows the embedded etcd too, so much that all the
// parallel tests together need more than a core, and one login takes seconds.
var raceDetector bool

type withEtcd struct{ *testing.M }

func (m withEtcd) Run() int {
	dir := must(os.MkdirTemp("", "etcd"))
	defer func() { must(0, os.RemoveAll(dir)) }()
	endpoint, stop := launch(dir, settings{})
	defer stop()
	shared = []string{endpoint}
	return m.M.Run()
}

func TestMain(m *testing.M) {
	if settings, ok := os.LookupEnv(holderVariable); ok {
		holdUntilKilled(settings)
		return
	}
	// Only tests that mostly wait may be parallel. One that computes delays every request of the
	// others, and their leases run out. The command line can still change the number.
	atOnce := "32"
	if raceDetector {
		atOnce = "6"
	}
	must(0, flag.Set("test.parallel", atOnce))
	goleak.VerifyTestMain(withEtcd{m}, goleak.IgnoreCurrent())
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// long is a ttl that a slow machine does not lose by accident.
const long = 60 * time.Second

var prefixes atomic.Int64

// A world is a prefix of one test's own.
type world struct {
	testing.TB
	prefix    string
	endpoints []string
	admin     *clientv3.Client
}

func newWorld(tb testing.TB) *world { return worldOn(tb, shared) }

func worldOn(tb testing.TB, endpoints []string) *world {
	w := &world{TB: tb, prefix: fmt.Sprint("/test-", prefixes.Add(1)), endpoints: endpoints}
	w.admin = w.client(endpoints)
	return w
}

// client has the default options, except that it logs nothing. Keep it so: users have them.
func (w *world) client(endpoints []string, options ...grpc.DialOption) *clientv3.Client {
	config := embedded.Config(endpoints...)
	config.DialOptions = slices.Concat(options, delays())
	c := must(clientv3.New(config))
	w.Cleanup(func() { _ = c.Close() })
	return c
}

func (w *world) open(c *clientv3.Client, ttl time.Duration) *cluster.Session {
	s := must(cluster.Open(w.Context(), c, w.prefix, ttl))
	w.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 30*time.Second)
		defer cancel()
		assert.NoError(w, s.Close(ctx))
	})
	return s
}

func (w *world) session(options ...grpc.DialOption) *cluster.Session {
	return w.open(w.client(w.endpoints, options...), long)
}

// keys returns the keys of all names, oldest first.
func (w *world) keys() *clientv3.GetResponse {
	return must(w.admin.Get(w.Context(), w.prefix+"/v1/name/", clientv3.WithPrefix(),
		clientv3.WithSort(clientv3.SortByCreateRevision, clientv3.SortAscend)))
}

func (w *world) until(condition func() bool) {
	w.Helper()
	for began := time.Now(); !condition(); time.Sleep(2 * time.Millisecond) {
		require.Less(w, time.Since(began), 30*time.Second)
	}
}

func (w *world) untilKeys(n int64) { w.Helper(); w.until(func() bool { return w.keys().Count == n }) }

type acquire = func(context.Context) (*cluster.Hold, error)

func weight(s *cluster.Semaphore, n int64) acquire {
	return func(ctx context.Context) (*cluster.Hold, error) { return s.Acquire(ctx, n) }
}

func party(b *cluster.Barrier) acquire {
	return func(ctx context.Context) (*cluster.Hold, error) { _, err := b.Await(ctx); return nil, err }
}

type call struct {
	cancel context.CancelFunc
	done   chan struct{}
	hold   *cluster.Hold
	err    error
}

func (w *world) start(f acquire) *call {
	ctx, cancel := context.WithTimeout(w.Context(), 40*time.Second)
	c := &call{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(c.done)
		c.hold, c.err = f(ctx)
	}()
	w.Cleanup(func() { <-c.done })
	return c
}

// queue starts f, and waits for its key.
func (w *world) queue(f acquire) *call {
	before := w.keys().Count
	c := w.start(f)
	w.until(func() bool { return w.keys().Count > before })
	return c
}

func (c *call) result() error { <-c.done; return c.err }

func (w *world) granted(c *call) *cluster.Hold {
	w.Helper()
	require.NoError(w, c.result())
	return c.hold
}

// blocked makes a round trip first, so that a wrong grant has had its chance.
func (w *world) blocked(calls ...*call) {
	w.Helper()
	w.keys()
	for i, c := range calls {
		select {
		case <-c.done:
			w.Fatalf("call %d has returned %v", i, c.err)
		default:
		}
	}
}

func (w *world) release(holds ...*cluster.Hold) {
	w.Helper()
	for _, h := range holds {
		require.NoError(w, h.Release(w.Context()))
	}
}

func each(n int, f func(id int)) {
	var wg sync.WaitGroup
	for id := range n {
		wg.Go(func() { f(id) })
	}
	wg.Wait()
}

// around puts f round each request for a key. It calls a transaction that only reads "Read".
func around(f func(ctx context.Context, method string, send func(context.Context) error) error) grpc.DialOption {
	return grpc.WithChainUnaryInterceptor(func(ctx context.Context, method string, request, reply any, cc *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
		send := func(ctx context.Context) error { return invoke(ctx, method, request, reply, cc, options...) }
		if name, ok := strings.CutPrefix(method, "/etcdserverpb.KV/"); ok {
			if txn, ok := request.(*pb.TxnRequest); ok && etcdtxn.IsTxnReadonly(txn) {
				name = "Read"
			}
			return f(ctx, name, send)
		}
		return send(ctx)
	})
}

func counted(n *atomic.Int64) grpc.DialOption {
	return around(func(ctx context.Context, _ string, send func(context.Context) error) error {
		n.Add(1)
		return send(ctx)
	})
}
