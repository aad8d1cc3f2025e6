package cluster

import (
	"context"
	"fmt"
	"strconv"
	"sync/atomic"

	"go.etcd.io/etcd/api/v3/mvccpb"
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
	// contended is whether the last call to join found others there. It is only a hint:
	// either error costs time, and nothing else.
	contended atomic.Bool
}

// farBack is how many waiters ahead make a call far back in its queue. Such calls ask
// less of etcd, so that a long queue costs little more than its leases.
const farBack = 8

func (q *queue) acquire(ctx context.Context, weight int64, try bool) (hold *Hold, err error) {
	ctx = steadied(ctx)
	keysOf := func(id string) []string { return []string{q.own + id} }
	err = q.call(ctx, keysOf, func(bound context.Context, t *ticket) (err error) {
		e := &entry{ticket: t, queue: q, key: t.keys[0], weight: weight}
		if e.exclusive() && !try && !q.contended.Load() {
			err = e.takeIfIdle(bound)
		}
		if err == nil && e.token == 0 {
			err = e.joinAndWait(bound, try)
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
	queue  *queue
	key    string
	weight int64
	// blocker is a key that must go before the entry can hold, if there is one.
	blocker *mvccpb.KeyValue
}

// exclusive reports whether the entry waits for every key ahead, whatever its weight. It
// then needs to see only the nearest. A semaphore's never does, as some weights are 0.
func (e *entry) exclusive() bool { return !e.queue.announces && e.weight == e.queue.size }

// nearest reads the newest keys: the entry's, and enough to tell whether it is far back.
var nearest = []clientv3.OpOption{
	clientv3.WithPrefix(), clientv3.WithSort(clientv3.SortByCreateRevision, clientv3.SortDescend), clientv3.WithLimit(farBack + 2),
}

func (e *entry) put() clientv3.Op {
	return clientv3.OpPut(e.key, strconv.FormatInt(e.weight, 10), clientv3.WithLease(e.lease.id))
}

// takeIfIdle is the fast path: a transaction a third the size of join's, that succeeds
// and sets the token if the name has no keys. Only an exclusive entry tries it, since
// the failure then delays a call that has to wait anyway.
func (e *entry) takeIfIdle(ctx context.Context) error {
	idle := createdAt(e.all, clientv3.GetPrefixRangeEnd(e.all), 0)
	done, _, err := e.commitFenced(ctx, []clientv3.Cmp{idle}, []clientv3.Op{e.put()}, nil)
	if err == nil && done.Succeeded {
		e.token = done.Header.Revision
	}
	return err
}

func (e *entry) joinAndWait(ctx context.Context, try bool) error {
	now, err := e.join(ctx, try)
	me := now.index(e.key)
	if me >= 0 {
		e.token = now.keys[me].CreateRevision
	}
	if err != nil {
		return err
	}
	e.queue.contended.Store(me > 0)
	return e.wait(ctx, now)
}

// politeTries is how often a try loses a race before it joins as others do.
const politeTries = 3

// join adds the entry. A try adds it only if it will hold, and so is in nobody's way,
// unless a stream of arrivals keeps it from ever knowing that in advance.
func (e *entry) join(ctx context.Context, try bool) (now snapshot, err error) {
	look := e.everything()
	if e.exclusive() {
		look = clientv3.OpGet(e.own, nearest...)
	}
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
		case try && fitting(weights, e.queue.size) < len(weights):
			return now, ErrBusy
		case me >= 0:
			return now, nil
		case round > politeTries:
			backOff(ctx, round-politeTries)
		}
		condition := createdAt(e.key, "", 0)
		if try && round < politeTries {
			condition = clientv3.Compare(clientv3.CreateRevision(e.own), "<", now.revision+1).WithPrefix()
		}
		now, err = e.write(ctx, []clientv3.Cmp{condition}, e.put(), look)
	}
	return now, err
}

func weightsOf(now snapshot) (weights []int64, err error) {
	weights = make([]int64, len(now.keys), len(now.keys)+1)
	for i, kv := range now.keys {
		if weights[i], err = weightOf(kv); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

// fitting returns how many of the weights, from the first, fit in room.
func fitting(weights []int64, room int64) int {
	for i, weight := range weights {
		if room -= weight; room < 0 {
			return i
		}
	}
	return len(weights)
}
