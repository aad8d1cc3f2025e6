package cluster

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// A lease is an etcd lease, and our own more cautious view of how long it lasts.
//
// The client's KeepAlive counts the time from when a reply arrives, so it can
// believe in a lease that has expired. The server counts from when it got the
// request, so we count from when we sent that, and give up a tenth early.
type lease struct {
	session *Session
	id      clientv3.LeaseID
	life    context.Context
	lose    context.CancelCauseFunc
	until   atomic.Pointer[time.Time]
	timer   *time.Timer

	serials serials
	// fence is the last revision that we know of the lease's own key. See ticket.doubtful.
	fence atomic.Int64
}

func (s *Session) grant(ctx context.Context) (*lease, error) {
	var sent time.Time
	var granted *clientv3.LeaseGrantResponse
	var put *clientv3.PutResponse
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		sent = time.Now()
		if granted, err = s.client.Grant(ctx, int64(s.ttl/time.Second)); err == nil {
			put, err = s.client.Put(ctx, leaseKey(s.root, granted.ID), "", clientv3.WithLease(granted.ID))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	l := &lease{session: s, id: granted.ID}
	l.fence.Store(put.Header.Revision)
	l.life, l.lose = context.WithCancelCause(s.life)
	l.timer = time.AfterFunc(maxTTL, func() { l.alive() })
	l.extend(sent, granted.TTL)
	if !s.spawn(l.keepAlive) {
		l.timer.Stop()
		return nil, ErrClosed
	}
	return l, nil
}

func (l *lease) extend(sent time.Time, seconds int64) {
	until := sent.Add(time.Duration(seconds) * time.Second / 10 * 9)
	l.until.Store(&until)
	l.timer.Reset(time.Until(until))
}

// alive looks at the clock itself, since after a pause the timer may not have run
// yet. The wall clock counts too: the monotonic one stops while a machine sleeps.
func (l *lease) alive() bool {
	if until, now := *l.until.Load(), time.Now(); !now.Before(until) || now.Round(0).After(until) {
		l.lose(ErrLost)
	}
	return l.life.Err() == nil
}

// keepAlive renews the lease until it is lost. It does not revoke a lost one: the
// time that is left on the server is the holders' time to stop.
func (l *lease) keepAlive() {
	defer l.timer.Stop()
	s, r := l.session, renewer{lease: l} // its stream ends with the lease
	for {
		select {
		case <-l.life.Done():
			return
		case <-time.After(s.ttl / 5):
		}
		err := s.retry(l.life, func(ctx context.Context) error {
			sent := time.Now()
			seconds, err := r.renew(ctx)
			if err == nil && l.alive() {
				l.extend(sent, seconds)
			}
			return err
		})
		l.note(err)
	}
}

// note learns from an error whether the lease is gone.
func (l *lease) note(err error) {
	if errors.Is(err, rpctypes.ErrLeaseNotFound) {
		l.lose(ErrLost)
	}
}

func (l *lease) moveFence() clientv3.Op {
	return clientv3.OpPut(leaseKey(l.session.root, l.id), "", clientv3.WithLease(l.id))
}

func (l *lease) raiseFence(revision int64) {
	for old := l.fence.Load(); old < revision && !l.fence.CompareAndSwap(old, revision); {
		old = l.fence.Load()
	}
}
