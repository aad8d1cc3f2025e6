package cluster

import (
	"context"
	"errors"
	"slices"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// wait returns when it is the turn of an entry that has joined, as now shows.
func (e *entry) wait(ctx context.Context, now snapshot) error {
	defer e.lease.roster.setFar(e.ticket, false)
	waited := e.token != now.revision // after a lost reply, it may have
	look := func(ctx context.Context, heard bool) (_ snapshot, err error) {
		if !heard && e.far && e.blocker != nil {
			revision, blocked, err := e.stillBlocked(ctx)
			if blocked || err != nil {
				now.revision = revision // which a restore may have set back
				return now, err
			}
		}
		now, err = e.readAhead(ctx)
		return now, err
	}
	now, err := e.session.await(ctx, now, look, func(now snapshot) (*target, error) {
		t, err := e.obstacle(now)
		waited = waited || t != nil
		e.lease.roster.setFar(e.ticket, t != nil && t.far)
		return t, err
	})
	if err == nil && waited && e.queue.announces && int64(now.index(e.key))+1 < now.total {
		return e.announce(ctx)
	}
	return err
}

// readAhead reads the entry's key and those ahead of it.
func (e *entry) readAhead(ctx context.Context) (snapshot, error) {
	if e.exclusive() { // without values, etcd can answer from its index alone
		return e.read(ctx, append(slices.Clip(nearest), clientv3.WithMaxCreateRev(e.token), clientv3.WithKeysOnly())...)
	}
	return e.read(ctx, clientv3.WithPrefix(), clientv3.WithMaxCreateRev(e.token))
}

// stillBlocked reads one key, where readAhead makes etcd walk the whole queue.
func (e *entry) stillBlocked(ctx context.Context) (revision int64, blocked bool, err error) {
	found, err := e.session.get(ctx, e.lease.retry, string(e.blocker.Key), clientv3.WithKeysOnly())
	return found.revision, first(found.keys).GetCreateRevision() == e.blocker.CreateRevision, err
}

// announce tells the next waiter that the entry holds, since no key changes by that alone.
func (e *entry) announce(ctx context.Context) error {
	err := e.lease.retry(ctx, func(ctx context.Context) error {
		unchanged := changedAt(e.key, e.token)
		_, _, err := e.commit(ctx, []clientv3.Cmp{unchanged}, []clientv3.Op{e.put()}, nil)
		return err
	})
	if errors.Is(err, rpctypes.ErrNoSpace) {
		return e.lease.reportFull(ctx)
	}
	return err
}

// obstacle returns nil if the entry holds, and otherwise as little to watch as will
// do, so that a release wakes only those whom it may let in.
func (e *entry) obstacle(now snapshot) (*target, error) {
	me := now.index(e.key)
	if me < 0 || now.keys[me].CreateRevision != e.token { // a restore can bring back an earlier call's
		return nil, ErrLost
	}
	blockedBy := func(i int, far bool) (*target, error) {
		e.blocker = now.keys[i]
		return &target{key: string(e.blocker.Key), far: far}, nil
	}
	e.blocker = nil
	switch {
	case e.exclusive() && me == 0:
		return nil, nil
	case e.exclusive():
		return blockedBy(me-1, me > farBack)
	}
	weights, err := weightsOf(now)
	if err != nil {
		return nil, err
	}
	holders := fitting(weights, e.queue.size)
	if me < holders {
		return nil, nil
	}
	far := me-holders >= farBack
	for i, weight := range slices.Backward(weights[:me]) {
		if weight > e.queue.size-e.weight { // the two can never hold together
			return blockedBy(i, far)
		}
	}
	if me > holders && !e.lease.storeIsFull() { // the one ahead waits too, and will announce
		return &target{key: string(now.keys[me-1].Key), changes: true, far: far}, nil
	}
	return &target{key: e.own, prefix: true, upTo: e.token}, nil
}
