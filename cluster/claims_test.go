package cluster_test

import (
	"context"
	"fmt"
	"iter"
	"math"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/cerrojo-go/cerrojo/cluster"
)

func (w *world) labelled(label string) *cluster.Session {
	s := must(cluster.OpenAs(w.Context(), w.admin, w.prefix, long, label))
	w.Cleanup(func() { must(0, s.Close(context.Background())) })
	return s
}

// describe gives claims as "label*weight".
func describe(claims []cluster.Claim) string {
	var all []string
	for _, c := range claims {
		all = append(all, fmt.Sprint(c.Label, "*", c.Weight))
	}
	return strings.Join(all, " ")
}

func (w *world) claimed(s *cluster.Session, name, holders, waiters string) {
	w.Helper()
	h, waiting, err := s.Claims(w.Context(), name)
	require.NoError(w, err)
	require.Equal(w, []string{holders, waiters}, []string{describe(h), describe(waiting)})
}

func TestClaimsOfEachKind(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	a, b := w.labelled("a"), w.labelled("bé")
	w.claimed(a, "m", "", "")

	hold, waiter := must(a.Mutex("m").Lock(ctx)), w.queue(b.Mutex("m").Lock)
	must(a.Mutex("m/mutex").Lock(ctx))
	holders, waiters, err := b.Claims(ctx, "m")
	require.NoError(t, err)
	require.Equal(t, []cluster.Claim{{Label: "a", Token: hold.Token(), Weight: 1, Lease: clientv3.LeaseID(w.keys().Kvs[0].Lease)}}, holders)
	must(w.admin.Revoke(ctx, holders[0].Lease))
	require.Equal(t, waiters[0].Token, w.granted(waiter).Token())
	w.claimed(a, "m", "bé*1", "") // which needs no lease

	must(a.RWMutex("rw").RLock(ctx))
	must(b.RWMutex("rw").RLock(ctx))
	w.queue(a.RWMutex("rw").Lock)
	w.queue(b.RWMutex("rw").RLock)
	w.claimed(a, "rw", "a*1 bé*1", fmt.Sprint("a*", int64(math.MaxInt64), " bé*1"))

	must(b.Semaphore("s", 5).Acquire(ctx, 3))
	for _, n := range []int64{3, 1, 0} {
		w.queue(weight(a.Semaphore("s", 5), n))
	}
	w.claimed(a, "s", "bé*3", "a*3 a*1 a*0")

	w.queue(party(b.Barrier("b", 2)))
	w.claimed(a, "b", "", "bé*1")

	_, _, err = a.Claims(ctx, "")
	require.ErrorContains(t, err, "the name has 0 bytes")
	must(w.admin.Put(ctx, w.prefix+"/v1/name/junk/what", ""))
	_, _, err = a.Claims(ctx, "junk")
	require.ErrorContains(t, err, `/junk/what" is of no known kind`)
}

func TestClaimsOfMoreSessionsThanFitInATransaction(t *testing.T) {
	w := newWorld(t)
	var want []string
	var s *cluster.Session
	for i := range 130 {
		s, want = w.labelled(fmt.Sprint(i)), append(want, fmt.Sprint(i, "*1"))
		must(s.Semaphore("s", 200).Acquire(t.Context(), 1))
	}
	w.claimed(s, "s", strings.Join(want, " "), "")
}

func TestClaimsAreOfOneMoment(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	for compact, want := range map[bool]string{false: "gone*1", true: ""} {
		holder := o.labelled("gone")
		must(holder.Mutex("m").Lock(ctx))
		var once atomic.Bool
		o.claimed(o.session(around(func(ctx context.Context, method string, send func(context.Context) error) error {
			if method == "Read" && !once.Swap(true) { // between the keys and their labels
				if must(0, holder.Close(ctx)); compact {
					must(o.admin.Compact(ctx, o.keys().Header.Revision))
				}
			}
			return send(ctx)
		})), "m", want, "")
	}
}

func TestLabels(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	var late func(context.Context) error
	s := w.session(delaying(1, func() error { return errNoReply }, &late))
	w.release(must(s.Mutex("m").Lock(ctx))) // which moves the fence, in the label's key
	must(s.Mutex("m").Lock(ctx))
	w.claimed(s, "m", fmt.Sprintf("%s:%d*1", must(os.Hostname()), os.Getpid()), "")

	must(w.admin.Put(ctx, fmt.Sprintf("%s/v1/lease/%016x", w.prefix, w.keys().Kvs[0].Lease), "\x1b[2J\n\xff", clientv3.WithIgnoreLease()))
	w.claimed(s, "m", "\ufffd[2J\ufffd\ufffd*1", "")

	longest := strings.Repeat("ñ", cluster.MaxLabel/2)
	must(w.labelled(longest).Mutex("n").Lock(ctx))
	w.claimed(s, "n", longest+"*1", "")
	for label, want := range map[string]string{
		"": "has 0 bytes", longest + "a": "has 257 bytes, want 1 to 256", "a\nb": "on one line", "\xff": "not UTF-8",
	} {
		require.ErrorContains(t, errOf(cluster.OpenAs(ctx, w.admin, w.prefix, long, label)), want)
	}
}

// watching returns a function that gives the next step of WatchHolders.
func (w *world) watching(s *cluster.Session, name string) func() string {
	ctx, cancel := context.WithTimeout(w.Context(), 40*time.Second)
	next, stop := iter.Pull2(s.WatchHolders(ctx, name))
	w.Cleanup(func() { stop(); cancel() })
	return func() string {
		holders, err, more := next()
		switch {
		case !more:
			return "the end"
		case err != nil:
			return err.Error()
		}
		return describe(holders)
	}
}

func TestWatchHolders(t *testing.T) {
	w, ctx := newWorld(t), t.Context()
	a, b, observer := w.labelled("a").Semaphore("s", 2), w.labelled("b").Semaphore("s", 2), w.session()
	next := w.watching(observer, "s")
	require.Empty(t, next())
	one := must(a.Acquire(ctx, 1))
	require.Equal(t, "a*1", next())
	two := must(b.Acquire(ctx, 1))
	require.Equal(t, "a*1 b*1", next())
	waiter := w.queue(weight(a, 2)) // which is no change
	w.release(one)
	require.Equal(t, "b*1", next())
	w.release(two)
	require.Equal(t, "a*2", next())
	w.release(w.granted(waiter))
	require.Empty(t, next())
	require.NoError(t, observer.Close(ctx))
	require.Equal(t, cluster.ErrClosed.Error(), next())
	require.Equal(t, "the end", next())
}

func TestWatchHoldersGoesOnThroughALostLeaseAndACompaction(t *testing.T) {
	o, ctx := newOperator(t, settings{}), t.Context()
	p := o.proxy()
	observer, hold := o.open(o.client(p.endpoints()), 3*time.Second), must(o.labelled("a").Mutex("m").Lock(ctx))
	next := o.watching(observer, "m")
	require.Equal(t, "a*1", next())
	p.cut()
	change := make(chan string)
	go func() { change <- next() }()
	waiter := o.queue(o.labelled("b").Mutex("m").Lock)
	o.release(hold)
	o.granted(waiter)
	must(o.admin.Compact(ctx, must(o.admin.Put(ctx, "other", "")).Header.Revision))
	o.lost(observer.LeaseContext())
	p.mend()
	require.Equal(t, "b*1", <-change)
}

func TestLeaseContext(t *testing.T) {
	t.Parallel()
	w, ctx := newWorld(t), t.Context()
	s := w.open(w.admin, roomy/2)
	first := s.LeaseContext()
	hold := must(s.Mutex("m").Lock(ctx))
	lease := clientv3.LeaseID(w.keys().Kvs[0].Lease)
	w.release(hold)
	require.NoError(t, first.Err())
	must(w.admin.Revoke(ctx, lease))
	w.lost(first)
	require.Error(t, s.LeaseContext().Err())
	must(s.Mutex("m").Lock(ctx))
	require.NoError(t, s.LeaseContext().Err())
}
