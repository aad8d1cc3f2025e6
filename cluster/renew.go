package cluster

import (
	"context"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"google.golang.org/grpc"
)

// A renewer sends a lease's renewals down one stream, one at a time. The client's
// KeepAliveOnce opens a stream for each, and with a password each stream is a login.
type renewer struct {
	lease  *lease
	stream pb.Lease_LeaseKeepAliveClient
	cancel context.CancelFunc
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
	return reply.TTL, nil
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
		r.stream = nil
	}
	return reply, err
}
