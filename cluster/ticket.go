package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// grace is how long a call that gives up waits for the answer to its write, and then
// for its keys to go. After that they go in the background, or with the lease.
const grace = time.Second

// A ticket is one call's claim on a place: the keys that it writes, and removes.
type ticket struct {
	place
	lease  *lease
	serial uint64
	id     string
	keys   []string // that it may have
	wrote  bool
	token  int64 // the revision that made a lock's key, once that is known
	// tainted is set once any change to its keys has failed or been sent twice. That may
	// yet be applied, so no later call may have these keys.
	tainted bool
	// doubtful is set once a write has gone unanswered. That write may yet be applied,
	// even after the keys have been removed. So every write requires the lease's key
	// to be unchanged, and the removal of a doubtful ticket changes it.
	doubtful bool

	removal removal
}

// call runs f with a new ticket, and a context that also ends with the lease. A lease
// can be revoked without our knowing, so a call that finds that out before it has
// written anything starts again with a new one.
func (p place) call(ctx context.Context, f func(bound context.Context, t *ticket) error) error {
	if err := checkName("name", p.name); err != nil {
		return err
	}
	for again := true; ; again = false {
		l, err := p.session.lease(ctx)
		if err != nil {
			return err
		}
		serial := l.serials.take()
		t := &ticket{place: p, lease: l, serial: serial, id: ticketID(l.id, serial), removal: removal{done: make(chan struct{})}}
		bound, cancel := within(ctx, l.life)
		err = f(bound, t)
		if cancel(); !again || !errors.Is(err, ErrLost) || t.wrote || t.doubtful {
			return err
		}
	}
}

// present is true while a lock's key is this ticket's, and no later one's.
func (t *ticket) present() clientv3.Cmp {
	return clientv3.Compare(clientv3.CreateRevision(t.keys[0]), "=", t.token)
}

// A snapshot is the keys of a place at one revision, oldest first.
type snapshot struct {
	revision int64
	keys     []*mvccpb.KeyValue
}

func (s snapshot) index(key string) int {
	return slices.IndexFunc(s.keys, func(kv *mvccpb.KeyValue) bool { return string(kv.Key) == key })
}

// in reports whether the ticket has a key in s.
func (t *ticket) in(s snapshot) bool {
	return slices.ContainsFunc(t.keys, func(key string) bool { return s.index(key) >= 0 })
}

func (p place) snapshotOf(revision int64, keys []*mvccpb.KeyValue) (snapshot, error) {
	for _, kv := range keys {
		if err := p.check(string(kv.Key)); err != nil {
			return snapshot{}, err
		}
	}
	slices.SortFunc(keys, func(a, b *mvccpb.KeyValue) int { return cmp.Compare(a.CreateRevision, b.CreateRevision) })
	return snapshot{revision, keys}, nil
}

// read is linearizable: it sees every write that has been acknowledged to anyone.
func (t *ticket) read(ctx context.Context) (snapshot, error) {
	var got *clientv3.GetResponse
	err := t.session.retry(ctx, func(ctx context.Context) (err error) {
		got, err = t.session.client.Get(ctx, t.own, clientv3.WithPrefix())
		return err
	})
	if err != nil {
		return snapshot{}, err
	}
	return t.snapshotOf(got.Header.Revision, got.Kvs)
}

// commit sends a transaction that changes the ticket's keys. It reports whether a copy
// of it has gone unanswered, and so may have been applied, or may yet be.
func (t *ticket) commit(ctx context.Context, conditions []clientv3.Cmp, then, otherwise []clientv3.Op) (done *clientv3.TxnResponse, open bool, err error) {
	w := &witness{Context: ctx}
	done, err = t.session.client.Txn(w).If(conditions...).Then(then...).Else(otherwise...).Commit()
	open = w.asked.Load() || err != nil && (ctx.Err() != nil || transient(err))
	t.tainted = t.tainted || open || err != nil
	return done, open, err
}

// write applies ops if the conditions hold, and returns what is there afterwards in
// the same round trip. The conditions must fail if ops have been applied already.
func (t *ticket) write(ctx context.Context, conditions []clientv3.Cmp, ops ...clientv3.Op) (snapshot, error) {
	s, fence := t.session, leaseKey(t.session.root, t.lease.id)
	look := clientv3.OpGet(t.all, clientv3.WithPrefix())
	var done *clientv3.TxnResponse
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		// Cutting a write short would make it doubtful, and moving the fence makes the
		// session's other writes start again. So only etcd's silence may cause that.
		ctx, cancel := lingering(ctx)
		defer cancel()
		unfenced := clientv3.Compare(clientv3.ModRevision(fence), "=", t.lease.fence.Load())
		var open bool
		done, open, err = t.commit(ctx, slices.Concat(t.unshared(), conditions, []clientv3.Cmp{unfenced}),
			append(ops, look), []clientv3.Op{clientv3.OpGet(fence), look})
		t.doubtful = t.doubtful || open
		t.wrote = t.wrote || errors.Is(err, rpctypes.ErrNoSpace) // which can come after the write
		return err
	})
	if err != nil {
		t.lease.note(err)
		return snapshot{}, err
	}
	if done.Succeeded {
		t.wrote = true
	} else if own := done.Responses[0].GetResponseRange().Kvs; len(own) > 0 {
		t.lease.raiseFence(own[0].ModRevision)
	} else {
		t.lease.lose(ErrLost)
		return snapshot{}, ErrLost
	}
	now, err := t.snapshotOf(done.Header.Revision, done.Responses[len(done.Responses)-1].GetResponseRange().Kvs)
	if !done.Succeeded && t.in(now) { // an earlier copy made it, perhaps one that a proxy sent
		t.doubtful, t.tainted = true, true
	}
	return now, err
}

// lingering returns a context that ends a grace after ctx does.
func lingering(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}

// verdict puts the causes of a call's end in order, before the error that they led to.
func (t *ticket) verdict(ctx context.Context, err error) error {
	if err := t.session.usable(ctx); err != nil {
		return err
	}
	if !t.lease.alive() {
		return ErrLost
	}
	return err
}
