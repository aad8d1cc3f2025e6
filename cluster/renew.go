package cluster

import (
	"context"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
)

// keepAlive renews the lease until it is lost. The first renewal is at once, so that from
// then on there is a stream for a restore to break.
func (l *lease) keepAlive() {
	defer l.timer.Stop()
	s, r := l.session, renewer{lease: l} // its stream ends with the lease
	for ; l.life.Err() == nil; l.rest() {
		l.note(s.retry(l.life, func(ctx context.Context) error {
			sent := time.Now()
			seconds, err := r.renew(ctx)
			if err == nil && (l.reprieve() > 0 || l.alive()) {
				l.extend(sent, seconds)
			}
			return err
		}))
	}
}

// rest waits for a fifth of the ttl, or for half while the lease can relax.
func (l *lease) rest() {
	sleep(l.life, l.session.ttl/5)
	for tenths := 2; tenths < 5 && l.relaxed(); tenths++ {
		sleep(l.life, l.session.ttl/10)
	}
}

// relaxed reports whether all calls wait far back in a queue, and nothing else relies on the lease.
func (l *lease) relaxed() bool { return !l.observed.Load() && l.roster.allFar() }

// reprieve returns how long a relaxed lease may still wait for a renewal. It
// gets back the 3 tenths that it rested: etcd starts each lease's time again at a change
// of leader, so the waiters' places may well be there. It holds nothing, and no call
// comes to hold on a reprieve, since that takes alive.
func (l *lease) reprieve() time.Duration {
	if l.life.Err() != nil || !l.relaxed() {
		return 0
	}
	return time.Until(*l.until.Load()) + l.session.ttl/10*3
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
		r.cancel()
		r.stream, r.broke = nil, true
	}
	return reply, err
}
