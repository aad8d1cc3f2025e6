package cluster

import (
	"context"
	"math/rand/v2"
	"strconv"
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
	w := watch{session: s, woken: *s.wakeUp.Load()}
	defer w.close()
	for {
		next, err := decide(now)
		if next == nil || err != nil {
			return now, err
		}
		// A watch from a past revision gets its events up to 100 ms late, so start from
		// the present, and look again if anything has happened in between.
		heard := false
		if w.events != nil && w.target == *next || w.open(ctx, *next) == now.revision {
			heard = w.next(ctx)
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
	expired bool // it has run out of patience before

	target target
	events clientv3.WatchChan
	cancel context.CancelFunc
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
	// Watches with the same metadata share a stream, which keeps the token that it was
	// opened with. So once a watch is refused, the next ones get a new stream.
	stream := s.watchStream.Load()
	marked := metadata.AppendToOutgoingContext(ctx, "cerrojo-stream", strconv.FormatInt(stream, 10))
	watching, cancel := context.WithCancel(clientv3.WithRequireLeader(marked))
	// Watch itself waits for the server, and for ever if that has gone silent.
	silent := time.AfterFunc(s.ttl, cancel)
	defer silent.Stop()
	w.target, w.events, w.cancel = t, s.client.Watch(watching, t.key, options...), cancel
	if created, ok := <-w.events; ok && created.Err() == nil {
		return created.Header.GetRevision()
	}
	if ctx.Err() == nil {
		s.watchStream.CompareAndSwap(stream, stream+1)
	}
	w.broken(ctx)
	return -1
}

// next waits for a reason to look again, and reports whether that is an event.
func (w *watch) next(ctx context.Context) (heard bool) {
	select {
	case r, ok := <-w.events:
		if ok && r.Err() == nil {
			w.skipBacklog()
			return true
		}
		w.broken(ctx)
	case <-time.After(w.patience()):
		w.expired = true
		if w.close(); w.target.far { // so that one look also covers the time between the two watches
			w.open(ctx, w.target)
		}
	case <-w.woken:
		w.woken = *w.session.wakeUp.Load()
		w.close()
	case <-ctx.Done():
	}
	return false
}

// skipBacklog drops the events that have arrived, since the next look covers them all.
func (w *watch) skipBacklog() {
	for w.events != nil {
		select {
		case r, ok := <-w.events:
			if !ok || r.Err() != nil {
				w.close()
			}
		default:
			return
		}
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
	pause(ctx, retryPause)
}

func (w *watch) close() {
	if w.cancel != nil {
		w.cancel()
	}
	w.events, w.cancel = nil, nil
}
