package cluster

import (
	"context"
	"math/rand/v2"
	"sync"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
)

// A lease is trusted for 90% of the ttl, and renewed after an eighth. So an outage of 70%,
// however it falls, leaves 7.5% in which to connect, log in and renew.
const renewalsPerTTL = 8

// keepAlive renews the lease until it is lost. The first renewal is at once, so that from
// then on there is a stream for a restore to break.
func (l *lease) keepAlive() {
	defer l.timer.Stop()
	r := &renewer{lease: l} // its stream ends with the lease
	for l.life.Err() == nil {
		l.rest(l.renewOnce(r))
	}
}

// renewOnce returns when the renewal that succeeded was sent, or when etcd refused it.
func (l *lease) renewOnce(r *renewer) (at time.Time) {
	pending, finish := context.WithCancel(l.life)
	var winner sync.Once
	attempt := func(ctx context.Context, r *renewer) error {
		sent := time.Now()
		seconds, err := r.renew(ctx)
		if err == nil && (l.reprieve() > 0 || l.alive()) {
			winner.Do(func() { at = sent; l.extend(sent, seconds) })
			finish()
		}
		return err
	}
	var rescuer sync.WaitGroup
	rescuer.Go(func() { l.rescue(pending, attempt) })
	l.note(l.session.retry(pending, func(ctx context.Context) error { return attempt(ctx, r) }))
	finish()
	rescuer.Wait()
	winner.Do(func() { at = time.Now() })
	return at
}

// rescue helps a renewal that is late. Each time that a quarter to a half of the lease's
// remaining time has passed, it has the client connect, and tries a stream of its own,
// which may lead to another member than one that has frozen.
//
// So a short outage leaves the client alone, a long one costs about ten rescues, and the
// sessions come back to a recovering etcd spread over all the time that they can spare.
func (l *lease) rescue(pending context.Context, attempt func(context.Context, *renewer) error) {
	patience := func() time.Duration {
		left := max(time.Until(*l.until.Load()), l.reprieve(), l.session.ttl/25)
		return left/4 + rand.N(left/4)
	}
	sleep(pending, patience())
	for pending.Err() == nil {
		turn, cancel := context.WithTimeout(pending, patience())
		l.session.reconnect()
		spare := renewer{lease: l, broke: true}
		l.note(attempt(turn, &spare))
		spare.close()
		<-turn.Done()
		cancel()
	}
}

// rest waits until the next renewal is due, or until half the ttl while the lease can relax.
// Once it no longer can, the renewal is overdue, and each moment shortens the outage that it would survive.
func (l *lease) rest(since time.Time) {
	sleep(l.life, time.Until(since.Add(l.session.ttl/renewalsPerTTL)))
	resting, cancel := context.WithDeadline(l.life, since.Add(l.session.ttl/2))
	defer cancel()
	for l.relaxed() && resting.Err() == nil {
		select {
		case <-l.roster.stirred:
		case <-resting.Done():
		}
	}
}

// relaxed reports whether all calls wait far back in a queue, and nothing else relies on the lease.
func (l *lease) relaxed() bool { return !l.observed.Load() && l.roster.allFar() }

// reprieve returns how long a relaxed lease may still wait for a renewal. It
// gets back the extra time that it rested: etcd starts each lease's time again at a change
// of leader, so the waiters' places may well be there. It holds nothing, and no call
// comes to hold on a reprieve, since that takes alive.
func (l *lease) reprieve() time.Duration {
	if l.life.Err() != nil || !l.relaxed() {
		return 0
	}
	return time.Until(*l.until.Load()) + l.session.ttl/2 - l.session.ttl/renewalsPerTTL
}

// A renewer sends a lease's renewals down one stream, one at a time. The client's
// KeepAliveOnce opens a stream for each, and with a password each stream is a login.
type renewer struct {
	lease  *lease
	stream pb.Lease_LeaseKeepAliveClient
	cancel context.CancelFunc

	revision int64 // etcd's, at the last renewal
	broke    bool  // a stream has failed since then
}

// renew returns the seconds that the lease has left.
func (r *renewer) renew(ctx context.Context) (seconds int64, err error) {
	if client := r.lease.session.client; client.ActiveConnection() == nil { // it is inside an embedded server
		renewed, err := client.KeepAliveOnce(ctx, r.lease.id)
		if err != nil {
			return 0, err
		}
		return renewed.TTL, nil
	}
	old := r.stream != nil
	reply, err := r.exchange(ctx)
	if err != nil && old && ctx.Err() == nil { // its connection or its token may have gone stale
		reply, err = r.exchange(ctx)
	}
	switch {
	case err != nil:
		return 0, clientv3.ContextError(ctx, err)
	case reply.TTL <= 0:
		return 0, rpctypes.ErrLeaseNotFound
	}
	r.noticeRestore(reply.Header.GetRevision())
	return reply.TTL, nil
}

// noticeRestore acts on the signs that etcd may have been restored. Keys may then have
// gone or come back, and a watch resumes at a revision that is yet to come.
func (r *renewer) noticeRestore(revision int64) {
	if r.broke || revision < r.revision {
		signal(r.lease.suspect)
		r.lease.session.wakeWaiters()
	}
	r.revision, r.broke = revision, false
}

// exchange ends the stream if it fails, so that a late reply is never taken for that
// of a later request.
func (r *renewer) exchange(ctx context.Context) (reply *pb.LeaseKeepAliveResponse, err error) {
	var life context.Context
	if r.stream == nil {
		life, r.cancel = context.WithCancel(clientv3.WithRequireLeader(r.lease.life))
	}
	defer context.AfterFunc(ctx, r.cancel)()
	if r.stream == nil {
		r.stream, err = clientv3.RetryLeaseClient(r.lease.session.client).LeaseKeepAlive(life, grpc.WaitForReady(true))
	}
	if err == nil {
		_ = r.stream.Send(&pb.LeaseKeepAliveRequest{ID: int64(r.lease.id)}) // Recv gives the reason
		reply, err = r.stream.Recv()
	}
	if err != nil {
		r.close()
	}
	return reply, err
}

func (r *renewer) close() {
	if r.cancel != nil {
		r.cancel()
	}
	r.stream, r.broke = nil, true
}
