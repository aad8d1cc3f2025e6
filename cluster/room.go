package cluster

import (
	"context"
	"sync"
	"sync/atomic"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// A room tells a lease's semaphore waiters when etcd's store is full.
//
// Such a waiter relies on the one ahead to write its key when it comes to hold. A full
// store refuses every put, but still deletes. So a lease whose calls rely on that keeps
// a spare key, and whoever is refused the write deletes the spare keys of all leases.
// Until a lease can put its key back, its waiters look at every release instead.
type room struct {
	start sync.Once
	full  atomic.Bool
}

// storeIsFull starts to keep the spare key. Whenever its answer may have been out of
// date, the session's waiters are woken.
func (l *lease) storeIsFull() bool {
	l.room.start.Do(func() { l.session.spawn(l.keepSpareKey) })
	return l.room.full.Load()
}

func (l *lease) keepSpareKey() {
	s, key := l.session, spareKeys(l.session.root)+l.hex
	look := func(ctx context.Context, _ bool) (snapshot, error) { return s.get(ctx, s.retry, key) }
	untilGone := func(now snapshot) (*target, error) {
		if len(now.keys) == 0 {
			return nil, nil
		}
		return &target{key: key, far: true}, nil
	}
	for live := true; live; live = pause(l.life, retryPause) {
		err := s.retry(l.life, func(ctx context.Context) error {
			_, err := s.client.Put(ctx, key, "", clientv3.WithLease(l.id))
			return err
		})
		if wasFull := l.room.full.Swap(err != nil); err == nil || !wasFull {
			s.wakeWaiters()
		}
		var now snapshot
		if err == nil {
			now, err = look(l.life, true)
		}
		if err == nil {
			_, err = s.await(l.life, now, look, untilGone)
		}
		if err != nil {
			sleep(l.life, s.ttl)
		}
	}
}

// reportFull tells every lease that the store is full.
func (l *lease) reportFull(ctx context.Context) error {
	return l.retry(ctx, func(ctx context.Context) error {
		_, err := l.session.client.Delete(ctx, spareKeys(l.session.root), clientv3.WithPrefix())
		return err
	})
}
