package cluster

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// A Claim is one call that holds a name, or waits for it, in any process.
type Claim struct {
	// Label is that of the call's session. It is empty if that session runs a release
	// of this package that has no labels.
	Label string
	// Token is the call's [Hold.Token], or what that will be when it holds.
	Token int64
	// Weight is what the call asked of a semaphore. It is 1 for a mutex, a reader or a
	// party at a barrier, and [math.MaxInt64] for a writer.
	Weight int64
	// Lease is the session's lease. To revoke it frees all that the session holds.
	// Print it with %x for etcdctl.
	Lease clientv3.LeaseID
}

// Claims returns who holds a name and who waits for it, at one moment, each in the
// order of their arrival. The name may be of any kind; a barrier has only waiters.
// It only reads, so it also works when the lease is lost or etcd's store is full.
//
// The answer can be out of date when it arrives. To act as the holder, take the lock.
func (s *Session) Claims(ctx context.Context, name string) (holders, waiters []Claim, err error) {
	err = s.observe(ctx, name, func(ctx context.Context, prefix string) error {
		v, err := s.view(ctx, prefix, true)
		holders, waiters = v.holders, v.waiters
		return err
	})
	return holders, waiters, err
}

// lookInterval keeps what an observer asks of etcd from growing with the name's traffic.
const lookInterval = 50 * time.Millisecond

// WatchHolders yields the holders of a name at once, and again whenever they have
// changed. The list is empty while nobody holds. It always reaches the latest state,
// but may skip holders that came and went since it last looked. It looks at most 20
// times a second, and nothing piles up while the body of the loop runs.
//
// It goes on through outages and lost leases. It ends only when you break out of the
// loop, or by yielding an error: that of ctx, [ErrClosed], or a refusal from etcd.
func (s *Session) WatchHolders(ctx context.Context, name string) iter.Seq2[[]Claim, error] {
	return func(yield func([]Claim, error) bool) {
		wanted := true
		err := s.observe(ctx, name, func(ctx context.Context, prefix string) error {
			var latest view
			var looked time.Time
			look := func(ctx context.Context, _ bool) (_ snapshot, err error) {
				sleep(ctx, time.Until(looked.Add(lookInterval)))
				looked = time.Now()
				latest, err = s.view(ctx, prefix, false)
				return snapshot{revision: latest.revision}, err
			}
			now, err := look(ctx, true)
			if err != nil {
				return err
			}
			var told []Claim
			started := false
			_, err = s.await(ctx, now, look, func(snapshot) (*target, error) {
				if !started || !slices.Equal(told, latest.holders) {
					started, told = true, latest.holders
					if wanted = yield(slices.Clone(told), nil); !wanted {
						return nil, nil
					}
				}
				// Behind a waiter, no arrival can hold.
				return &target{key: prefix, prefix: true, changes: len(latest.waiters) == 0}, nil
			})
			return err
		})
		if wanted {
			yield(nil, err)
		}
	}
}

// observe runs f with the prefix of a name's keys, and a context that Close ends too.
func (s *Session) observe(ctx context.Context, name string, f func(ctx context.Context, prefix string) error) error {
	ctx = steadied(ctx)
	if err := cmp.Or(checkName("name", name), s.usable(ctx)); err != nil {
		return err
	}
	bound, cancel := within(ctx, s.life)
	defer cancel()
	if err := f(bound, s.place(name, "").all); err != nil {
		return cmp.Or(s.usable(ctx), err)
	}
	return nil
}

// A view is the claims on a name at one revision.
type view struct {
	revision         int64
	holders, waiters []Claim
}

func (s *Session) view(ctx context.Context, prefix string, labelWaiters bool) (view, error) {
	for races := 0; ; races++ {
		now, err := s.get(ctx, s.retry, prefix, clientv3.WithPrefix())
		if err != nil {
			return view{}, err
		}
		claims, holding, err := claimsOf(prefix, now)
		if err != nil {
			return view{}, err
		}
		labelled := claims[:holding]
		if labelWaiters {
			labelled = claims
		}
		switch err := s.addLabels(ctx, labelled, now.revision); {
		case err == nil:
			return view{now.revision, claims[:holding:holding], claims[holding:]}, nil
		case !errors.Is(err, rpctypes.ErrCompacted) && !errors.Is(err, rpctypes.ErrFutureRev):
			return view{}, err
		}
		backOff(ctx, races) // a compaction or a restore came between the two reads
	}
}

// claimsOf returns the claims among a name's keys, and how many of the first hold.
func claimsOf(prefix string, now snapshot) (claims []Claim, holding int, err error) {
	var held int64
	for _, kv := range now.keys {
		size, isClaim, err := sizeOf(prefix, string(kv.Key))
		if err != nil {
			return nil, 0, err
		}
		if !isClaim {
			continue
		}
		c := Claim{Token: kv.CreateRevision, Weight: 1, Lease: clientv3.LeaseID(kv.Lease)}
		if size > 0 {
			if c.Weight, err = weightOf(kv); err != nil {
				return nil, 0, err
			}
		}
		if holding == len(claims) && c.Weight <= size-held {
			holding, held = holding+1, held+c.Weight
		}
		claims = append(claims, c)
	}
	return claims, holding, nil
}

// addLabels reads at the claims' own revision, since a lease may have ended since.
func (s *Session) addLabels(ctx context.Context, claims []Claim, revision int64) error {
	var keys []string
	index := map[clientv3.LeaseID]int{}
	for _, c := range claims {
		if _, seen := index[c.Lease]; !seen {
			index[c.Lease], keys = len(keys), append(keys, leaseKey(s.root, c.Lease))
		}
	}
	found, err := s.getEach(ctx, keys, clientv3.WithRev(revision))
	if err != nil {
		return err
	}
	for i, c := range claims {
		claims[i].Label = asText(string(found[index[c.Lease]].GetValue()), MaxLabel)
	}
	return nil
}
