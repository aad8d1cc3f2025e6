package cluster

import (
	"context"
	"sync/atomic"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// A removal is the end of a ticket. Its fields belong to whoever sets begun, until
// done is closed.
type removal struct {
	begun    atomic.Bool
	done     chan struct{}
	sent     bool // a request has gone out, so a missing key proves nothing
	vanished bool // the ticket's first key had gone already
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
	return t.session.retry(ctx, func(ctx context.Context) error {
		first := !t.removal.sent
		t.removal.sent = true
		found, err := t.deleteOnce(ctx)
		t.removal.vanished = first && err == nil && !found
		return err
	})
}

// deleteOnce reports whether the ticket's first key was there.
func (t *ticket) deleteOnce(ctx context.Context) (found bool, err error) {
	if len(t.keys) == 1 && !t.doubtful { // the usual release, which etcd serves faster so
		done, err := t.session.client.Delete(ctx, t.keys[0])
		t.tainted = t.tainted || err != nil
		return err == nil && done.Deleted > 0, err
	}
	var ops []clientv3.Op
	for _, key := range t.keys {
		ops = append(ops, clientv3.OpDelete(key))
	}
	if t.doubtful {
		ops = append(ops, t.lease.moveFence())
	}
	done, err := t.commit(t.session.client.Txn(ctx).Then(ops...))
	if err != nil {
		return false, err
	}
	if t.doubtful {
		t.lease.raiseFence(done.Header.Revision)
	}
	return len(t.keys) > 0 && done.Responses[0].GetResponseDeleteRange().Deleted > 0, nil
}

// end closes the removal with the result of deleteKeys.
func (t *ticket) end(err error) {
	l := t.lease
	switch l.note(err); {
	case err == nil && !t.tainted:
		l.serials.give(t.serial)
	case err != nil && !l.alive():
		err = t.verdict(context.Background(), err)
	case err != nil:
		l.lose(ErrLost) // renewing the lease would keep these keys, and their queue, for ever
	}
	t.removal.failure = err
	close(t.removal.done)
}
