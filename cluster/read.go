package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"go.etcd.io/etcd/api/v3/mvccpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// Every read here is linearizable: it sees each write that has been acknowledged to anyone.

// A snapshot is some keys at one revision, oldest first.
type snapshot struct {
	revision int64
	keys     []*mvccpb.KeyValue
	total    int64 // how many the range has, with those that the read left out
}

func snapshotOf(revision int64, keys []*mvccpb.KeyValue, total int64) snapshot {
	slices.SortStableFunc(keys, func(a, b *mvccpb.KeyValue) int { return cmp.Compare(a.CreateRevision, b.CreateRevision) })
	return snapshot{revision, keys, total}
}

func (s snapshot) index(key string) int {
	return slices.IndexFunc(s.keys, func(kv *mvccpb.KeyValue) bool { return string(kv.Key) == key })
}

// first returns nil if there is no key, and the getters of nil return zeros.
func first(keys []*mvccpb.KeyValue) *mvccpb.KeyValue {
	if len(keys) == 0 {
		return nil
	}
	return keys[0]
}

// A retrier is Session.retry or lease.retry.
type retrier func(context.Context, func(context.Context) error) error

func (s *Session) get(ctx context.Context, retry retrier, key string, options ...clientv3.OpOption) (now snapshot, err error) {
	err = retry(ctx, func(ctx context.Context) error {
		got, err := s.client.Get(ctx, key, options...)
		if err == nil {
			now = snapshotOf(got.Header.Revision, got.Kvs, got.Count)
		}
		return err
	})
	return now, err
}

// maxOps is etcd's default limit of operations in a transaction.
const maxOps = 128

// getEach reads keys, and returns nil for each that is missing.
func (s *Session) getEach(ctx context.Context, keys []string, options ...clientv3.OpOption) ([]*mvccpb.KeyValue, error) {
	found := make([]*mvccpb.KeyValue, 0, len(keys))
	for batch := range slices.Chunk(keys, maxOps) {
		var gets []clientv3.Op
		for _, key := range batch {
			gets = append(gets, clientv3.OpGet(key, options...))
		}
		var done *clientv3.TxnResponse
		err := s.retry(ctx, func(ctx context.Context) (err error) {
			done, err = s.client.Txn(ctx).Then(gets...).Commit()
			return err
		})
		switch {
		case err == nil:
			for _, r := range done.Responses {
				found = append(found, first(r.GetResponseRange().Kvs))
			}
		// When it is full, etcd 3.4 refuses even a transaction that only reads.
		case errors.Is(err, rpctypes.ErrNoSpace) || errors.Is(err, rpctypes.ErrTooManyOps):
			for _, key := range batch {
				got, err := s.get(ctx, s.retry, key, options...)
				if err != nil {
					return nil, err
				}
				found = append(found, first(got.keys))
			}
		default:
			return nil, err
		}
	}
	return found, nil
}
