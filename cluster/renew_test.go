package cluster_test

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	pb "go.etcd.io/etcd/api/v3/etcdserverpb"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// A farWaiter is a session's only call, far back in a queue. etcd keeps its lease
// whatever becomes of the renewals, as it does through a change of leader.
type farWaiter struct {
	*call
	session *cluster.Session
	drain   func() // lets all those ahead through

	failing atomic.Bool
	began   chan struct{} // closed when a renewal first fails
}

const farTTL = 8 * time.Second

func (w *world) farWaiter() *farWaiter {
	m := w.session().Mutex("m")
	hold := must(m.Lock(w.Context()))
	var ahead []*call
	for range 9 {
		ahead = append(ahead, w.queue(m.Lock))
	}
	f := &farWaiter{began: make(chan struct{}), drain: func() {
		w.release(hold)
		for _, c := range ahead {
			w.release(w.granted(c))
		}
	}}
	var always atomic.Bool
	var watches, renewed atomic.Int64
	always.Store(true)
	begin := sync.OnceFunc(func() { close(f.began) })
	f.session = w.open(w.client(w.endpoints, longLeases(), countedWatches(&watches, false), renewals(&always, func(reply any) error {
		if f.failing.Load() {
			begin()
			return errNoReply
		}
		reply.(*pb.LeaseKeepAliveResponse).TTL = int64(farTTL.Seconds())
		renewed.Add(1)
		return nil
	})), farTTL)
	f.call = w.queue(f.session.Mutex("m").Lock)
	w.until(func() bool { return watches.Load() > 0 && renewed.Load() > 0 })
	return f
}

// outage begins at the worst moment, as a renewal is due, and returns when it is d old.
func (f *farWaiter) outage(d time.Duration) {
	f.failing.Store(true)
	<-f.began
	time.Sleep(d)
}

func TestFarWaiterOutlastsAnOutageOfHalfTheTTL(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	f := w.farWaiter()
	f.outage(farTTL / 2)
	f.failing.Store(false)
	time.Sleep(farTTL * 3 / 8) // past the end of its reprieve
	w.blocked(f.call)
	f.drain()
	require.NoError(t, w.granted(f.call).Context().Err())
}

func TestFarWaiterNeverHoldsOnAnOverdueLease(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	f := w.farWaiter()
	f.outage(farTTL / 2)
	f.drain()
	require.Equal(t, cluster.ErrLost, f.result())
}

func TestFarWaiterGivesUpInALongOutage(t *testing.T) {
	t.Parallel()
	f := newWorld(t).farWaiter()
	f.outage(0)
	require.Equal(t, cluster.ErrLost, f.result())
}

func TestLeaseContextOfAFarWaiterEndsOnTime(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	f := w.farWaiter()
	done := f.session.LeaseContext().Done() // Err would look at the clock itself
	f.failing.Store(true)
	select {
	case <-done:
	case <-time.After(farTTL):
		t.Fatal("the lease's context has outlived the ttl")
	}
}
