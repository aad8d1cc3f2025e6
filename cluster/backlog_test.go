package cluster_test

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
)

// A tap stands between a client's watches and their user. It holds one response at a time,
// so those that it has handed on are in no queue of the client's.
type tap struct {
	clientv3.Watcher
	open, made atomic.Int64
	taken      atomic.Int64 // the revision of the last event that the user has taken
	refuse     atomic.Bool
}

func (p *tap) Watch(ctx context.Context, key string, options ...clientv3.OpOption) clientv3.WatchChan {
	out := make(chan clientv3.WatchResponse)
	p.made.Add(1)
	if p.refuse.Load() {
		close(out)
		return out
	}
	in := p.Watcher.Watch(ctx, key, options...)
	p.open.Add(1)
	go func() {
		defer close(out)
		defer p.open.Add(-1)
		for r := range in {
			select {
			case out <- r:
				for _, e := range r.Events {
					p.taken.Store(e.Kv.ModRevision)
				}
			case <-ctx.Done():
			}
		}
	}()
	return out
}

// A watched session counts its reads of a range, and holds them back while stalled.
type watched struct {
	*cluster.Session
	tap
	reads   atomic.Int64
	stalled atomic.Bool
}

func (w *world) watched(ttl time.Duration) *watched {
	s := new(watched)
	client := w.client(w.endpoints, around(func(ctx context.Context, method string, send func(context.Context) error) error {
		if method == "Range" {
			for s.stalled.Load() && ctx.Err() == nil {
				time.Sleep(time.Millisecond)
			}
			s.reads.Add(1)
		}
		return send(ctx)
	}))
	s.Watcher, client.Watcher = client.Watcher, &s.tap
	s.Session = w.open(client, ttl)
	return s
}

// churn makes and deletes a key n times, and returns the last revision. A test that churns
// much is not parallel, since it would starve those that keep short leases.
func (w *world) churn(key string, n int) (revision int64) {
	key = w.prefix + "/v1/name/" + key
	for range n {
		must(w.admin.Put(w.Context(), key, "1"))
		revision = must(w.admin.Delete(w.Context(), key)).Header.Revision
	}
	return revision
}

// fullSemaphore takes all of the semaphore s, of size 3, in three holds.
func (w *world) fullSemaphore() (holds []*cluster.Hold) {
	s := w.session().Semaphore("s", 3)
	for range 3 {
		holds = append(holds, must(s.Acquire(w.Context(), 1)))
	}
	return holds
}

func following(s *cluster.Session, name string) acquire {
	return func(ctx context.Context) (_ *cluster.Hold, err error) {
		for _, err = range s.WatchHolders(ctx, name) {
		}
		return nil, err
	}
}

// settled returns a counter's value once it has stood still for a second.
func settled(n *atomic.Int64) int64 {
	for {
		before := n.Load()
		time.Sleep(time.Second)
		if n.Load() == before {
			return before
		}
	}
}

func TestWatchHoldersKeepsNothingForASlowCaller(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	s, holder := w.watched(endless), w.labelled("a").Semaphore("s", 9)
	next := w.watching(s.Session, "s")
	require.Empty(t, next())
	step := make(chan string)
	go func() { step <- next() }()
	w.until(func() bool { return s.open.Load() == 1 })
	must(holder.Acquire(ctx, 1))
	require.Equal(t, "a*1", <-step)

	// The body of the loop lasts until the next call of next.
	w.churn("s/semaphore-9/other", 100)
	w.until(func() bool { return s.open.Load() == 0 })
	s.reads.Store(0)
	go func() { step <- next() }()
	w.until(func() bool { return s.open.Load() == 1 })
	require.LessOrEqual(t, settled(&s.reads), int64(2))
	must(holder.Acquire(ctx, 2))
	require.Equal(t, "a*1 a*2", <-step)
}

func TestWatchersKeepNothingWhileAReadIsSlow(t *testing.T) {
	for name, use := range map[string]func(*cluster.Session) acquire{
		"Acquire":      func(s *cluster.Session) acquire { return weight(s.Semaphore("s", 3), 2) },
		"WatchHolders": func(s *cluster.Session) acquire { return following(s, "s") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			s, holds := w.watched(endless), w.fullSemaphore()
			call := w.start(use(s.Session))
			w.until(func() bool { return s.open.Load() == 1 })
			settled(&s.reads)
			s.stalled.Store(true)
			w.release(holds[0]) // which lets nobody in, and starts a read
			last := w.churn("s/semaphore-3/other", 100)
			w.until(func() bool { return s.taken.Load() == last })
			s.reads.Store(0)
			s.stalled.Store(false)
			require.LessOrEqual(t, settled(&s.reads), int64(5))
			w.blocked(call)
		})
	}
}

func TestFirstWaiterReadsNothingForThoseWhoLeaveBehindIt(t *testing.T) {
	w := newWorld(t)
	s, holds := w.watched(endless), w.fullSemaphore()
	waiter := w.queue(weight(s.Semaphore("s", 3), 2))
	w.until(func() bool { return s.open.Load() == 1 })
	before := settled(&s.reads)
	last := w.churn("s/semaphore-3/other", 100)
	w.until(func() bool { return s.taken.Load() == last })
	require.LessOrEqual(t, settled(&s.reads)-before, int64(2), "more than the looks that follow a new watch")
	w.release(holds[:2]...)
	w.granted(waiter)
}

// A slow machine only makes for fewer requests in a given time.
func TestWatchHoldersReadsNoFasterOnABusyName(t *testing.T) {
	w := newWorld(t)
	s, began := w.watched(endless), time.Now()
	w.start(following(s.Session, "m"))
	w.churn("m/mutex/other", 300)
	reads, took := s.reads.Load(), time.Since(began)
	t.Log(reads, "reads in", took)
	require.LessOrEqual(t, float64(reads), 1+20*took.Seconds())
}

func TestWaiterWhoseWatchesAreRefusedSlowsDown(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	s, hold := w.watched(endless), must(w.session().Mutex("m").Lock(t.Context()))
	s.refuse.Store(true)
	waiter := w.queue(s.Mutex("m").Lock)
	w.until(func() bool { return s.made.Load() > 0 })
	began := time.Now()
	time.Sleep(5 * time.Second)
	require.Less(t, float64(s.made.Load()), 20+2*time.Since(began).Seconds())
	w.release(hold)
	w.granted(waiter)
}

// Events up to the revision of the last look are skipped, and a restore sets revisions back.
func TestFarWaiterSkipsNoEventAfterARestore(t *testing.T) {
	o := newOperator(t, settings{})
	s, m := o.watched(roomy), o.open(o.client(o.endpoints), roomy).Mutex("m")
	s.LeaseContext() // so that it renews often, and soon notices a restore
	hold := must(m.Lock(t.Context()))
	var ahead []*call
	for range 10 {
		ahead = append(ahead, o.queue(m.Lock))
	}
	var waiter *call
	var restore func()
	for _, step := range []func(){
		func() { waiter = o.queue(s.Mutex("m").Lock) },
		func() { restore = o.backUp() },
		func() { o.churn("other/mutex/other", 50); ahead[9].cancel() },
		func() { restore() },
	} {
		before := s.made.Load()
		step()
		o.until(func() bool { return s.made.Load() > before })
		settled(&s.reads)
	}
	o.release(hold)
	for _, c := range ahead[:9] {
		o.release(o.granted(c))
	}
	o.granted(waiter)
}
