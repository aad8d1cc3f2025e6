package cluster

import (
	"context"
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
}

// await reads the place again whenever its target may have changed, until decide
// returns no target. It starts from now.
//
// An event only ever means "look again". So a watch that is compacted, broken or
// silently stuck costs time, and cannot make a waiter miss its turn or take another's.
func (t *ticket) await(ctx context.Context, now snapshot, decide func(snapshot) (*target, error)) (snapshot, error) {
	var w watch
	defer w.close()
	for {
		next, err := decide(now)
		if next == nil || err != nil {
			return now, err
		}
		// A watch from a past revision gets its events up to 100 ms late, so start from
		// the present, and look again if anything has happened in between.
		if w.events != nil && w.target == *next || w.open(ctx, t.session, *next) <= now.revision {
			w.next(ctx, t.session.ttl)
		}
		if now, err = t.read(ctx); err != nil {
			return now, err
		}
	}
}

type watch struct {
	target target
	events clientv3.WatchChan
	cancel context.CancelFunc
}

// open returns the revision after which the watch sees everything.
func (w *watch) open(ctx context.Context, s *Session, t target) (since int64) {
	w.close()
	options := []clientv3.OpOption{clientv3.WithCreatedNotify()}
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
	*w = watch{t, s.client.Watch(watching, t.key, options...), cancel}
	if created, ok := <-w.events; ok && created.Err() == nil {
		return created.Header.Revision
	}
	if ctx.Err() == nil {
		s.watchStream.CompareAndSwap(stream, stream+1)
	}
	w.broken(ctx)
	return 1<<63 - 1
}

func (w *watch) next(ctx context.Context, patience time.Duration) {
	select {
	case r, ok := <-w.events:
		if !ok || r.Err() != nil {
			w.broken(ctx)
		}
	case <-time.After(patience):
		w.close()
	case <-ctx.Done():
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
	*w = watch{}
}
