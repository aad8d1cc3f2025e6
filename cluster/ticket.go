package cluster

import (
	"context"
	"errors"
	"slices"
	"time"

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
	restored bool // a write has found that the fence has gone back

	// The roster sets these two, under its lock.
	far          bool
	lastOfSerial bool

	removal removal
}

// call runs f with a new ticket, and a context that also ends with the lease. A lease
// can be revoked without our knowing, so a call that finds that out before it has
// written anything starts again with a new one.
func (p place) call(ctx context.Context, keysOf func(id string) []string, f func(bound context.Context, t *ticket) error) error {
	if err := checkName("name", p.name); err != nil {
		return err
	}
	for again := true; ; again = false {
		l, err := p.session.lease(ctx)
		if err != nil {
			return err
		}
		t := &ticket{place: p, lease: l, removal: removal{done: make(chan struct{})}}
		l.roster.enrol(t, keysOf)
		bound, cancel := within(ctx, l.life)
		err = f(bound, t)
		if cancel(); !again || !errors.Is(err, ErrLost) || t.wrote || t.doubtful || t.restored {
			return err
		}
	}
}

// present is true while a lock's key is this ticket's, and no later one's.
func (t *ticket) present() clientv3.Cmp {
	return createdAt(t.keys[0], "", t.token)
}

// in reports whether the ticket has a key in s.
func (t *ticket) in(s snapshot) bool {
	return slices.ContainsFunc(t.keys, func(key string) bool { return s.index(key) >= 0 })
}

// read reads the keys of the ticket's own shape.
func (t *ticket) read(ctx context.Context, options ...clientv3.OpOption) (snapshot, error) {
	return t.session.get(ctx, t.lease.retry, t.own, options...)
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

// write applies ops if the conditions hold, and returns what the last of them reads. If
// they fail it returns all the name's keys, in the same round trip. They must fail if
// ops have been applied already.
func (t *ticket) write(ctx context.Context, conditions []clientv3.Cmp, ops ...clientv3.Op) (snapshot, error) {
	l := t.lease
	done, fence, err := t.commitFenced(ctx, append(t.unshared(), conditions...), ops, []clientv3.Op{clientv3.OpGet(l.key), t.everything()})
	if err != nil {
		return snapshot{}, err
	}
	got := done.Responses[len(done.Responses)-1].GetResponseRange()
	now := snapshotOf(done.Header.Revision, got.Kvs, got.Count)
	if done.Succeeded {
		return now, nil
	}
	if found := first(done.Responses[0].GetResponseRange().Kvs).GetModRevision(); !l.fenceStands(fence, found) {
		t.restored = found != 0
		return snapshot{}, ErrLost
	}
	for _, kv := range now.keys {
		if err := t.check(string(kv.Key)); err != nil {
			return snapshot{}, err
		}
	}
	if t.in(now) { // an earlier copy made it, perhaps one that a proxy sent
		t.doubtful, t.tainted = true, true
	}
	return now, nil
}

// commitFenced repeats a transaction until it is answered, with the further condition
// that the fence has not moved. It returns the fence of its last attempt.
func (t *ticket) commitFenced(ctx context.Context, conditions []clientv3.Cmp, then, otherwise []clientv3.Op) (done *clientv3.TxnResponse, fence int64, err error) {
	l := t.lease
	err = l.retry(ctx, func(ctx context.Context) (err error) {
		// Cutting a write short would make it doubtful, and moving the fence makes the
		// session's other writes start again. So only etcd's silence may cause that.
		ctx, cancel := lingering(ctx)
		defer cancel()
		fence = l.fence.Load()
		var open bool
		done, open, err = t.commit(ctx, append(conditions, changedAt(l.key, fence)), then, otherwise)
		t.doubtful = t.doubtful || open
		t.wrote = t.wrote || err == nil && done.Succeeded || errors.Is(err, rpctypes.ErrNoSpace) // which can come after the write
		return err
	})
	return done, fence, err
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
