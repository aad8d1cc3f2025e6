package cluster

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// A removal is the end of a ticket. Its fields belong to whoever sets begun, until
// done is closed.
type removal struct {
	begun    atomic.Bool
	since    time.Time
	done     chan struct{}
	repeated bool // a request went unanswered, so a missing key proves nothing
	vanished bool // the lock's key had gone already
	failure  error
}

// remove deletes the ticket's keys, unless another call has begun to. If ctx ends
// first, the work goes on in the background for as long as the lease lives.
func (t *ticket) remove(ctx context.Context) {
	if t.removal.begun.Swap(true) {
		return
	}
	if !t.wrote && !t.doubtful {
		t.end(nil)
		return
	}
	if !t.lease.alive() { // the keys go with it
		t.end(ErrLost)
		return
	}
	t.removal.since = time.Now()
	if ctx.Err() == nil {
		bound, cancel := within(ctx, t.lease.life)
		defer cancel()
		if err := t.deleteKeys(bound); err == nil || ctx.Err() == nil {
			t.end(err)
			return
		}
	}
	if !t.session.spawn(func() { t.end(t.deleteKeys(t.lease.life)) }) {
		t.end(ErrClosed)
	}
}

// giveUp is remove for a call that has failed.
func (t *ticket) giveUp() {
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	t.remove(ctx)
}

func (t *ticket) deleteKeys(ctx context.Context) error {
	var conditions []clientv3.Cmp
	if t.token != 0 { // whenever this lands, it never ends a later hold
		conditions = append(conditions, t.present())
	}
	var deletes, always []clientv3.Op
	for _, key := range t.keys {
		deletes = append(deletes, clientv3.OpDelete(key))
	}
	if t.doubtful {
		always = append(always, t.lease.moveFence())
	}
	retry := func(ctx context.Context, request func(context.Context) error) error {
		return t.lease.retrySince(ctx, t.removal.since, request)
	}
	err := retry(ctx, func(ctx context.Context) error {
		done, open, err := t.commit(ctx, conditions, slices.Concat(deletes, always), always)
		t.removal.repeated = t.removal.repeated || open
		if err != nil {
			return err
		}
		if t.doubtful {
			t.lease.raiseFence(done.Header.Revision)
		}
		t.removal.vanished = !done.Succeeded && !t.removal.repeated
		return nil
	})
	if errors.Is(err, rpctypes.ErrNoSpace) {
		return t.session.deletePlainly(ctx, retry, t.keys...)
	}
	return err
}

// deletePlainly is what a full store always takes. It refuses to move the fence, and
// etcd 3.4 refuses any transaction. The refusal has tainted the ticket, so these keys
// are no later call's, and if a late write makes one again, a sweep removes it.
func (s *Session) deletePlainly(ctx context.Context, retry retrier, keys ...string) error {
	for _, key := range keys {
		err := retry(ctx, func(ctx context.Context) error {
			_, err := s.client.Delete(ctx, key)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// evict deletes keys that no later call will have. It goes on through refusals, since an
// operator may mend their cause. After a ttl it gives the lease up, whose renewals
// would keep the keys, and block their queue, for ever.
func (l *lease) evict(since time.Time, keys ...string) {
	s := l.session
	ctx, cancel := context.WithDeadline(l.life, since.Add(l.ttl))
	defer cancel()
	for rest := retryPause; len(keys) > 0; rest = s.longer(rest) {
		err := s.deletePlainly(ctx, s.retry, keys[0])
		switch {
		case err == nil:
			keys = keys[1:]
		case ctx.Err() != nil:
			l.lose(ErrLost)
			return
		default:
			pause(ctx, rest)
		}
	}
}

// end closes the removal with the result of deleteKeys.
func (t *ticket) end(err error) {
	l := t.lease
	l.roster.leave(t, err == nil && !t.tainted && !t.removal.vanished)
	switch {
	case err != nil && !l.alive():
		err = t.verdict(context.Background(), err)
	case err != nil:
		t.session.spawn(func() { l.evict(t.removal.since, t.keys...) })
	case t.removal.vanished:
		signal(l.suspect) // a restore may have put an earlier call's key in its place
	}
	t.removal.failure = err
	close(t.removal.done)
}
