package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// maxParties keeps a round's transaction within etcd's default of 128 operations.
const maxParties = 100

// A Barrier makes a fixed number of parties wait for each other, round after round.
// Choose it for replicas that work in lockstep. A round passes for all or for none,
// and later arrivals join the next.
//
// If a party dies or gives up while it waits, the barrier is broken until Reset.
type Barrier struct {
	// A waiting party has a key under its lease, and a key without a lease counts
	// them. So the barrier is broken exactly when a key is missing, and nobody needs
	// to be alive to break it. The last arrival swaps all these keys, in one
	// transaction, for a pass for each party.
	place
	parties int
}

// Barrier returns the barrier of that name, on whose number of parties all its users
// must agree. It panics unless that is from 1 to 100. See [Session.Mutex].
func (s *Session) Barrier(name string, parties int) *Barrier {
	if parties < 1 || parties > maxParties {
		panic(fmt.Sprintf("cluster: a barrier of %d parties, want 1 to %d", parties, maxParties))
	}
	return &Barrier{s.place(name, fmt.Sprint("barrier-", parties)), parties}
}

func (b *Barrier) countKey() string         { return b.own + "count" }
func (b *Barrier) waitKey(id string) string { return b.own + "wait/" + id }
func (b *Barrier) passKey(id string) string { return b.own + "pass/" + id }

// Await waits until the caller's round passes, and returns its place in that round:
// 0 for the first to arrive. With an error it returns -1.
//
// A party that gives up gets ctx.Err(), and the others [ErrBroken]. A cancellation
// that comes after the round has filled does nothing, and one that comes before the
// party has arrived breaks nothing. A party that cannot reach etcd to withdraw gets
// [ErrLost]. It counts as waiting until its lease expires, as does one that has died,
// so its round may still pass for the others.
func (b *Barrier) Await(ctx context.Context) (arrival int, err error) {
	ctx, arrival = steadied(ctx), -1
	keysOf := func(id string) []string { return []string{b.waitKey(id), b.passKey(id)} }
	err = b.call(ctx, keysOf, func(bound context.Context, t *ticket) error {
		defer t.giveUp()
		now, err := b.arrive(bound, t)
		if err == nil {
			look := func(ctx context.Context, _ bool) (snapshot, error) { return t.read(ctx, clientv3.WithPrefix()) }
			now, err = t.session.await(bound, now, look, func(now snapshot) (*target, error) { return b.obstacle(now, t.id) })
		}
		if err != nil && (t.wrote || t.doubtful) {
			var known bool
			if now, known = b.withdraw(t); !known {
				return cmp.Or(t.session.usable(context.Background()), ErrLost)
			}
		}
		i := now.index(b.passKey(t.id))
		if i < 0 {
			return t.verdict(ctx, err)
		}
		arrival, err = b.arrivalOf(now.keys[i])
		return err
	})
	return arrival, err
}

// arrivalOf returns the place in its round that a pass gives, or -1.
func (b *Barrier) arrivalOf(pass *mvccpb.KeyValue) (int, error) {
	arrival, err := strconv.Atoi(string(pass.Value))
	if err != nil || arrival < 0 || arrival >= b.parties {
		return -1, fmt.Errorf("cluster: the key %q has the value %.40q, which is no place in a round", pass.Key, pass.Value)
	}
	return arrival, nil
}

// round returns the keys of those who wait, and the revision of their count.
func (b *Barrier) round(now snapshot) (waiting []*mvccpb.KeyValue, revision int64, err error) {
	count := "0"
	for _, kv := range now.keys {
		if key := string(kv.Key); key == b.countKey() {
			count, revision = string(kv.Value), kv.ModRevision
		} else if strings.HasPrefix(key, b.waitKey("")) {
			waiting = append(waiting, kv)
		}
	}
	if count != strconv.Itoa(len(waiting)) || len(waiting) >= b.parties {
		return nil, 0, ErrBroken
	}
	return waiting, revision, nil
}

func (b *Barrier) arrive(ctx context.Context, t *ticket) (now snapshot, err error) {
	for tries := 0; err == nil && !t.in(now); tries++ {
		// The first try is blind. Parties that lose more often are racing for the count,
		// and unless they spread out, each arrival costs all the others a transaction.
		if tries > 1 {
			backOff(ctx, tries)
			if now, err = t.read(ctx, clientv3.WithPrefix()); err != nil || t.in(now) {
				break
			}
		}
		waiting, revision, broken := b.round(now)
		if broken != nil {
			return now, broken
		}
		put := func(key string, arrival int, lease int64) clientv3.Op {
			return clientv3.OpPut(key, strconv.Itoa(arrival), clientv3.WithLease(clientv3.LeaseID(lease)))
		}
		conditions := []clientv3.Cmp{
			clientv3.Compare(clientv3.ModRevision(b.countKey()), "=", revision),
			clientv3.Compare(clientv3.CreateRevision(b.passKey(t.id)), "=", 0),
		}
		me, own := len(waiting), int64(t.lease.id)
		ops := []clientv3.Op{put(b.waitKey(t.id), me, own), clientv3.OpPut(b.countKey(), strconv.Itoa(me+1))}
		if me+1 == b.parties {
			ops = append(b.clear(), put(b.passKey(t.id), me, own))
			for i, kv := range waiting {
				conditions = append(conditions, clientv3.Compare(clientv3.CreateRevision(string(kv.Key)), "=", kv.CreateRevision))
				ops = append(ops, put(b.passKey(strings.TrimPrefix(string(kv.Key), b.waitKey(""))), i, kv.Lease))
			}
		}
		now, err = t.write(ctx, conditions, append(ops, b.everything())...)
	}
	return now, err
}

func (b *Barrier) obstacle(now snapshot, id string) (*target, error) {
	if now.index(b.passKey(id)) >= 0 {
		return nil, nil
	}
	if _, _, err := b.round(now); err != nil || now.index(b.waitKey(id)) < 0 {
		return nil, ErrBroken
	}
	return &target{key: b.waitKey(""), prefix: true}, nil
}

// withdraw takes a party out of its round, and returns its pass if that came first.
// The pass stays, so that a repeat after a lost reply finds it too.
func (b *Barrier) withdraw(t *ticket) (now snapshot, known bool) {
	ctx, cancel := context.WithTimeout(t.lease.life, 2*grace)
	defer cancel()
	s, l := t.session, t.lease
	ops := []clientv3.Op{clientv3.OpGet(b.passKey(t.id)), clientv3.OpDelete(b.waitKey(t.id))}
	if t.doubtful {
		ops = append(ops, l.moveFence())
	}
	err := s.retry(ctx, func(ctx context.Context) error {
		done, _, err := t.commit(ctx, nil, ops, nil)
		if err == nil {
			now.keys = done.Responses[0].GetResponseRange().Kvs
		}
		return err
	})
	if errors.Is(err, rpctypes.ErrNoSpace) {
		// Two steps do as well as one, since no pass is written once the wait key has gone.
		err = s.deletePlainly(ctx, s.retry, b.waitKey(t.id))
		if err == nil {
			now, err = s.get(ctx, s.retry, b.passKey(t.id))
		}
	}
	l.note(err)
	return now, err == nil
}

func (b *Barrier) clear() []clientv3.Op {
	return []clientv3.Op{clientv3.OpDelete(b.countKey()), clientv3.OpDelete(b.waitKey(""), clientv3.WithPrefix())}
}

// Reset mends a broken barrier. Those who wait at it get [ErrBroken]. It also
// frees a name that was left broken with another number of parties.
func (b *Barrier) Reset(ctx context.Context) error {
	round := func(now snapshot) int64 {
		if i := now.index(b.countKey()); i >= 0 {
			return now.keys[i].CreateRevision
		}
		return 0
	}
	ctx = steadied(ctx)
	return b.call(ctx, func(string) []string { return nil }, func(bound context.Context, t *ticket) error {
		defer t.giveUp()
		if err := b.clearOtherSize(bound); err != nil {
			return t.verdict(ctx, err)
		}
		// It clears only the round that it has seen, so a repeat cannot harm the next.
		now, err := t.read(bound, clientv3.WithPrefix())
		for seen, races := round(now), 0; err == nil && seen != 0 && round(now) == seen; races++ {
			if races > 1 {
				backOff(bound, races)
			}
			same := clientv3.Compare(clientv3.CreateRevision(b.countKey()), "=", seen)
			now, err = t.write(bound, []clientv3.Cmp{same}, append(b.clear(), b.everything())...)
		}
		if err != nil {
			return t.verdict(ctx, err)
		}
		return nil
	})
}

// clearOtherSize removes the count of a barrier of another size, if that is all that
// is left of it. Any other use of the name is a mismatch.
func (b *Barrier) clearOtherSize(ctx context.Context) error {
	s := b.session
	var found *clientv3.GetResponse
	err := s.retry(ctx, func(ctx context.Context) (err error) {
		found, err = s.client.Get(ctx, b.all, clientv3.WithPrefix(), clientv3.WithKeysOnly())
		return err
	})
	if err != nil || len(found.Kvs) == 0 {
		return err
	}
	key := string(found.Kvs[0].Key)
	if err := b.check(key); err == nil || len(found.Kvs) > 1 || !strings.HasSuffix(key, "/count") {
		return err
	}
	return s.retry(ctx, func(ctx context.Context) error {
		same := clientv3.Compare(clientv3.ModRevision(key), "=", found.Kvs[0].ModRevision)
		_, err := s.client.Txn(ctx).If(same).Then(clientv3.OpDelete(key)).Commit()
		return err
	})
}
