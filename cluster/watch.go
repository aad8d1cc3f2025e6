package cluster

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/metadata"
)

// A target is what a waiter needs to hear of.
type target struct {
	key     string
	prefix  bool // every key that starts so
	changes bool // not only deletions
	far     bool // it is not expected soon
	// upTo, unless it is 0, leaves out the keys that were created after that revision. So
	// those who come and go behind a waiter cost it no reads.
	upTo int64
}

// concerns is also true if a compaction has taken the key's past.
func (t target) concerns(e *clientv3.Event) bool {
	return t.upTo == 0 || e.PrevKv.GetCreateRevision() <= t.upTo
}

// A watch can die in silence, so it is replaced after a ttl without news. That of a far
// target gets so many ttls, since there may be a thousand of them.
const farPatience = 30

// await looks again whenever its target may have changed, until decide returns no
// target. It starts from now. look is told whether an event has come, or it only makes sure.
//
// An event only ever means "look again". So a watch that is compacted, broken or
// silently stuck costs time, and cannot make a waiter miss its turn or take another's.
func (s *Session) await(ctx context.Context, now snapshot, look func(ctx context.Context, heard bool) (snapshot, error), decide func(snapshot) (*target, error)) (snapshot, error) {
	w := watch{session: s, woken: *s.wakeUp.Load(), rest: retryPause}
	defer w.close()
	for {
		resume := w.suspend()
		next, err := decide(now)
		resume()
		if next == nil || err != nil {
			return now, err
		}
		// A watch from a past revision gets its events up to 100 ms late, so start from
		// the present, and look again if anything has happened in between.
		heard := false
		if w.news != nil && w.target == *next || w.open(ctx, *next) == now.revision {
			heard = w.next(ctx, now.revision)
		}
		if now, err = look(ctx, heard); err != nil {
			return now, err
		}
	}
}

// wakeWaiters makes each of the session's waiters replace its watch, and look again.
func (s *Session) wakeWaiters() {
	next := make(chan struct{})
	close(*s.wakeUp.Swap(&next))
}

type watch struct {
	session *Session
	woken   <-chan struct{}
	expired bool          // it has run out of patience before
	rest    time.Duration // the pause after its next failure

	target target
	news   *news
	cancel context.CancelFunc
}

// news is all that is kept of a watch's events. The client queues them without limit,
// so they are taken from it as they come, whatever the waiter is doing.
type news struct {
	revision atomic.Int64  // of the latest event
	changed  chan struct{} // signalled after each, and closed when the watch ends
}

func (n *news) gather(t target, events clientv3.WatchChan) {
	defer close(n.changed)
	for r := range events {
		if r.Err() != nil {
			return
		}
		for _, e := range slices.Backward(r.Events) {
			if t.concerns(e) {
				n.revision.Store(e.Kv.ModRevision)
				signal(n.changed)
				break
			}
		}
	}
}

// maxAbsence is how long a watch outlives its waiter's attention. To close it at once
// would cost a new stream, and with a password a login, for each step of WatchHolders.
const maxAbsence = 100 * time.Millisecond

// suspend closes the watch unless resume follows soon, so that etcd sends no events to
// a caller that is busy with other things.
func (w *watch) suspend() (resume func()) {
	if w.news == nil {
		return func() {}
	}
	absent := time.AfterFunc(maxAbsence, w.cancel)
	return func() {
		inTime := absent.Stop()
		if !inTime {
			w.close()
		}
	}
}

// open returns the revision after which the watch sees everything, or -1.
func (w *watch) open(ctx context.Context, t target) (since int64) {
	w.close()
	s, options := w.session, []clientv3.OpOption{clientv3.WithCreatedNotify()}
	if t.prefix {
		options = append(options, clientv3.WithPrefix())
	}
	if !t.changes {
		options = append(options, clientv3.WithFilterPut())
	}
	if t.upTo != 0 {
		options = append(options, clientv3.WithPrevKV())
	}
	// Watches with the same metadata share a stream, which keeps the token that it was
	// opened with. So once a watch is refused, the next ones get a new stream.
	stream := s.watchStream.Load()
	marked := metadata.AppendToOutgoingContext(ctx, "cerrojo-stream", strconv.FormatInt(stream, 10))
	watching, cancel := context.WithCancel(clientv3.WithRequireLeader(marked))
	// Watch itself waits for the server, and for ever if that has gone silent.
	silent := time.AfterFunc(s.ttl, cancel)
	defer silent.Stop()
	w.target, w.cancel = t, cancel
	events := s.client.Watch(watching, t.key, options...)
	if created, ok := <-events; ok && created.Err() == nil {
		w.news = &news{changed: make(chan struct{}, 1)}
		go w.news.gather(t, events)
		return created.Header.GetRevision()
	}
	if ctx.Err() == nil {
		s.watchStream.CompareAndSwap(stream, stream+1)
	}
	w.broken(ctx)
	return -1
}

// next waits for a reason to look again, and reports whether that is an event. Those up
// to the revision seen are no reason, since the last look has covered them.
func (w *watch) next(ctx context.Context, seen int64) (heard bool) {
	impatient := time.After(w.patience())
	for {
		select {
		case _, ok := <-w.news.changed:
			switch {
			case !ok:
				w.broken(ctx)
			case w.news.revision.Load() <= seen:
				continue
			default:
				w.rest = retryPause
				return true
			}
		case <-impatient:
			w.expired, w.rest = true, retryPause
			w.close()
			if w.target.far { // so that one look also covers the time between the two watches
				w.open(ctx, w.target)
			}
		case <-w.woken:
			w.woken = *w.session.wakeUp.Load()
			w.close()
		case <-ctx.Done():
		}
		return false
	}
}

func (w *watch) patience() time.Duration {
	switch ttl := w.session.ttl; {
	case !w.target.far:
		return ttl
	case w.expired:
		return farPatience * ttl
	default: // so that a crowd that came together does not look together
		return rand.N(farPatience * ttl)
	}
}

func (w *watch) broken(ctx context.Context) {
	w.close()
	pause(ctx, w.rest)
	w.rest = w.session.longer(w.rest)
}

func (w *watch) close() {
	if w.cancel != nil {
		w.cancel()
	}
	w.news, w.cancel = nil, nil
}
