package cluster

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// A queue is all three locks. Each call adds a key whose value is its weight, and
// holds once the weights up to and including its own fit in the size. Keys ahead of
// it can only go, so it never stops holding, and nobody holds before an earlier call.
type queue struct {
	place
	size int64
	// announces is set if two waiters can each fit beside the other, and yet wait for
	// different keys. Readers never do: they all wait for the last writer ahead.
	announces bool
}

func (q queue) acquire(ctx context.Context, weight int64, try bool) (hold *Hold, err error) {
	err = q.call(ctx, func(bound context.Context, t *ticket) error {
		e := entry{t, q.size, q.announces, q.own + t.id, weight}
		t.keys = []string{e.key}
		now, err := e.join(bound, try)
		if me := now.index(e.key); me >= 0 {
			t.token = now.keys[me].CreateRevision
		}
		if err == nil {
			now, err = e.wait(bound, now)
		}
		// The context and the lease are looked at after the queue, so that one that
		// ended before the release never wins.
		if err = t.verdict(ctx, err); err != nil {
			t.giveUp()
			return err
		}
		hold = newHold(t)
		return nil
	})
	return hold, err
}

// An entry is a ticket in a queue.
type entry struct {
	*ticket
	size      int64
	announces bool
	key       string
	weight    int64
}

func (e entry) put() clientv3.Op {
	return clientv3.OpPut(e.key, strconv.FormatInt(e.weight, 10), clientv3.WithLease(e.lease.id))
}

// politeTries is how often a try loses a race before it joins as others do.
const politeTries = 3

// join adds the entry. A try adds it only if it will hold, and so is in nobody's way,
// unless a stream of arrivals keeps it from ever knowing that in advance.
func (e entry) join(ctx context.Context, try bool) (now snapshot, err error) {
	for round := 0; err == nil; round++ {
		var weights []int64
		if weights, err = weightsOf(now); err != nil {
			break
		}
		me := now.index(e.key)
		if me < 0 {
			weights = append(weights, e.weight)
		} else if weights = weights[:me+1]; weights[me] != e.weight {
			e.wrote = true // so that it is removed
			return now, fmt.Errorf("cluster: the key %q has the weight of another call", e.key)
		}
		switch {
		case try && !fit(weights, e.size):
			return now, ErrBusy
		case me >= 0:
			return now, nil
		}
		condition := clientv3.Compare(clientv3.CreateRevision(e.key), "=", 0)
		if try && round < politeTries {
			condition = clientv3.Compare(clientv3.CreateRevision(e.own), "<", now.revision+1).WithPrefix()
		}
		now, err = e.write(ctx, []clientv3.Cmp{condition}, e.put())
	}
	return now, err
}

func (e entry) wait(ctx context.Context, now snapshot) (snapshot, error) {
	waited := e.token != now.revision // after a lost reply, it may have
	now, err := e.await(ctx, now, func(now snapshot) (*target, error) {
		t, err := e.obstacle(now)
		waited = waited || t != nil
		return t, err
	})
	// No key changes when we come to hold, so tell the next, if it may be watching for that.
	if me := now.index(e.key); err == nil && waited && e.announces && me+1 < len(now.keys) {
		err = e.session.retry(ctx, func(ctx context.Context) error {
			unchanged := clientv3.Compare(clientv3.ModRevision(e.key), "=", e.token)
			_, _, err := e.commit(ctx, []clientv3.Cmp{unchanged}, []clientv3.Op{e.put()}, nil)
			return err
		})
	}
	return now, err
}

// obstacle returns nil if the entry holds, and otherwise as little to watch as will
// do, so that a release wakes only those whom it may let in.
func (e entry) obstacle(now snapshot) (*target, error) {
	me := now.index(e.key)
	if me < 0 {
		return nil, ErrLost
	}
	weights, err := weightsOf(now)
	if err != nil || fit(weights[:me+1], e.size) {
		return nil, err
	}
	for i, weight := range slices.Backward(weights[:me]) {
		if weight > e.size-e.weight { // the two can never hold together
			return &target{key: string(now.keys[i].Key)}, nil
		}
	}
	if !fit(weights[:me], e.size) { // the one ahead waits too
		return &target{key: string(now.keys[me-1].Key), changes: true}, nil
	}
	return &target{key: e.own, prefix: true}, nil
}

func weightsOf(now snapshot) ([]int64, error) {
	weights := make([]int64, len(now.keys), len(now.keys)+1)
	for i, kv := range now.keys {
		weight, err := strconv.ParseInt(string(kv.Value), 10, 64)
		if weights[i] = weight; err != nil || weight < 0 {
			return nil, fmt.Errorf("cluster: the key %q has the value %.40q, which is no weight", kv.Key, kv.Value)
		}
	}
	return weights, nil
}

func fit(weights []int64, room int64) bool {
	for _, weight := range weights {
		if room -= weight; room < 0 {
			return false
		}
	}
	return true
}
