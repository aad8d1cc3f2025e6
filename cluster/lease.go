package cluster

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc/connectivity"
)

// A lease is an etcd lease, and our own more cautious view of how long it lasts.
//
// The client's KeepAlive counts the time from when a reply arrives, so it can
// believe in a lease that has expired. The server counts from when it got the
// request, so we count from when we sent that, and give up a tenth early.
type lease struct {
	session *Session
	id      clientv3.LeaseID
	hex     string        // the id, as keys have it
	key     string        // the lease's own key, whose value is the label
	ttl     time.Duration // as granted, which may be longer than the session asked for
	life    context.Context
	lose    context.CancelCauseFunc
	until   atomic.Pointer[time.Time]
	timer   *time.Timer

	roster roster
	// observed is set once a caller has the lease's context, which must then end on time.
	observed atomic.Bool
	// fence is the last revision that we know of the lease's own key. See ticket.doubtful.
	fence atomic.Int64
	// suspect is signalled when etcd may no longer agree with the roster.
	suspect chan struct{}
	room    room
}

func (s *Session) grant(ctx context.Context) (*lease, error) {
	var unused []clientv3.LeaseID
	defer func() { s.discard(unused) }()
	for {
		var sent time.Time
		var granted *clientv3.LeaseGrantResponse
		err := s.retry(ctx, func(ctx context.Context) (err error) {
			sent = time.Now()
			granted, err = s.client.Grant(ctx, int64(s.ttl/time.Second))
			return err
		})
		if err != nil {
			return nil, err
		}
		// Waits for a connection can use the lease up before it is ready. The loop then asks for another.
		stale := sent.Add(time.Duration(granted.TTL) * time.Second / 2)
		fence, err := s.putLabel(ctx, granted.ID, stale)
		if !time.Now().Before(stale) {
			unused = append(unused, granted.ID)
			continue
		}
		var l *lease
		if err == nil {
			l, err = s.start(granted, sent, fence)
		}
		if err != nil {
			unused = append(unused, granted.ID)
		}
		return l, err
	}
}

// putLabel makes a lease's own key, and returns its revision.
func (s *Session) putLabel(ctx context.Context, id clientv3.LeaseID, deadline time.Time) (revision int64, err error) {
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	err = s.retry(ctx, func(ctx context.Context) error {
		put, err := s.client.Put(ctx, leaseKey(s.root, id), s.label, clientv3.WithLease(id))
		if err == nil {
			revision = put.Header.Revision
		}
		return err
	})
	return revision, err
}

// start keeps a lease alive, whose grant was asked for at sent.
func (s *Session) start(granted *clientv3.LeaseGrantResponse, sent time.Time, fence int64) (*lease, error) {
	l := &lease{
		session: s, id: granted.ID, hex: hexOf(granted.ID), key: leaseKey(s.root, granted.ID), suspect: make(chan struct{}, 1),
		roster: newRoster(),
	}
	l.ttl = time.Duration(granted.TTL) * time.Second
	l.fence.Store(fence)
	l.life, l.lose = context.WithCancelCause(s.life)
	l.timer = time.AfterFunc(maxTTL, l.expire)
	l.extend(sent, granted.TTL)
	s.leases.Store(l.id, nil)
	if !s.spawn(func() { l.keepAlive(); l.retire() }, l.checkHolds, l.sweepStrays) {
		l.timer.Stop()
		return nil, ErrClosed
	}
	return l, nil
}

// discard revokes leases that were granted in vain. They hold nothing and expire by
// themselves, so they are worth only a short wait.
func (s *Session) discard(ids []clientv3.LeaseID) {
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	for _, id := range ids {
		_ = s.revoke(ctx, id)
	}
}

func (s *Session) revoke(ctx context.Context, id clientv3.LeaseID) error {
	if conn := s.client.ActiveConnection(); conn != nil && conn.GetState() == connectivity.Shutdown {
		return errClientClosed // the client would first retry for seconds
	}
	err := s.retry(ctx, func(ctx context.Context) error {
		_, err := s.client.Revoke(ctx, id)
		return err
	})
	if err != nil && !errors.Is(err, rpctypes.ErrLeaseNotFound) {
		return err
	}
	s.leases.Delete(id)
	return nil
}

func (l *lease) extend(sent time.Time, seconds int64) {
	until := sent.Add(time.Duration(seconds) * time.Second / 10 * 9)
	l.until.Store(&until)
	l.timer.Reset(time.Until(until))
}

// alive looks at the clock itself, since after a pause the timer may not have run
// yet. The wall clock counts too: the monotonic one stops while a machine sleeps.
func (l *lease) alive() bool {
	l.session.followClient()
	if until, now := *l.until.Load(), time.Now(); !now.Before(until) || now.Round(0).After(until) {
		l.lose(ErrLost)
	}
	return l.life.Err() == nil
}

// expire runs when the lease's time is up.
func (l *lease) expire() {
	if left := l.reprieve(); left > 0 {
		time.AfterFunc(left, func() { l.alive() })
	} else {
		l.alive()
	}
}

// retire revokes a lost lease. etcd starts each lease's time again after an outage, so
// left alone it would block its names for another ttl. The holders get their time to
// stop first: until they have all released, or the lease could have expired anyway.
func (l *lease) retire() {
	s := l.session
	stopping, cancel := context.WithDeadline(s.life, l.until.Load().Add(l.ttl/10))
	defer cancel()
	for len(l.roster.held()) > 0 && stopping.Err() == nil {
		select {
		case <-l.roster.released:
		case <-stopping.Done():
		}
	}
	_ = s.revoke(s.life, l.id) // Close tries again, and reports the error
}

// retry is Session.retry for a request without which a key stays in its queue. If that
// has failed for a ttl while renewals succeed, they would block the name for ever.
func (l *lease) retry(ctx context.Context, request func(context.Context) error) error {
	return l.retrySince(ctx, time.Now(), request)
}

func (l *lease) retrySince(ctx context.Context, began time.Time, request func(context.Context) error) error {
	var limit *time.Timer // made at the first failure, to keep it off the usual path
	err := l.session.retry(ctx, func(attempt context.Context) error {
		err := request(attempt)
		if err != nil && limit == nil && ctx.Err() == nil {
			limit = time.AfterFunc(l.ttl-time.Since(began), func() { l.lose(ErrLost) })
		}
		return err
	})
	if limit != nil {
		limit.Stop()
	}
	l.note(err)
	return err
}

// note learns from an error whether the lease is gone.
func (l *lease) note(err error) {
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		l.lose(ErrLost)
	}
}

func (l *lease) moveFence() clientv3.Op {
	return clientv3.OpPut(l.key, l.session.label, clientv3.WithLease(l.id))
}

func (l *lease) raiseFence(revision int64) {
	for old := l.fence.Load(); old < revision && !l.fence.CompareAndSwap(old, revision); {
		old = l.fence.Load()
	}
}

// fenceStands compares the revision of the lease's key (0 if it is missing) with the
// fence that we knew before we asked. Only a deletion or a restore can lower it.
func (l *lease) fenceStands(known, found int64) bool {
	if found < known {
		l.lose(ErrLost)
		return false
	}
	l.raiseFence(found)
	return true
}
