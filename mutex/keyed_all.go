package mutex

import (
	"context"
	"slices"

	"github.com/cerrojo-go/cerrojo/internal/keyed"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// LockAll locks all the keys and returns a function that unlocks them, or locks none
// and returns ctx.Err(). Choose it for work on several keys, such as a transfer between
// accounts. A key given twice counts once. With no keys it locks nothing.
//
// LockAll locks the keys one after another, in an internal order that all calls on k
// share, and keeps the earlier keys while it waits. So it neither deadlocks nor starves
// against other calls of LockAll, whatever the order of their arguments, or against
// callers that hold one key at a time. You cannot predict the internal order, so a
// goroutine that holds one key of k and then locks another can deadlock with a LockAll
// of both. Make that goroutine take both keys with LockAll too.
//
// The slice may be reused as soon as LockAll returns. The bytes of a string key must
// not change until the call has failed or unlock has returned. Any goroutine may call
// unlock; a second call panics.
func (k *Keyed[K]) LockAll(ctx context.Context, keys ...K) (unlock func(), err error) {
	for _, key := range keys {
		keyed.Check(key, pkg)
	}
	if err := wait.Err(ctx, pkg); err != nil {
		return nil, err
	}
	set := k.joinAll(keys)
	defer func() {
		if unlock == nil { // also if the context or the detector's handler panics
			set.release()
		}
	}()
	for range set.members {
		if err := set.lockNext(ctx); err != nil {
			return nil, err
		}
	}
	return set.unlock, nil
}

// A keySet is the keys of one LockAll, in the order in which they are locked.
type keySet[K comparable] struct {
	owner    *Keyed[K]
	members  []member[K]
	few      [2]member[K] // saves the usual call an allocation
	locked   int          // how many of the members
	unlocked bool
}

type member[K comparable] struct {
	key   K
	entry *keyed.Entry[K, policy.Lock]
}

// joinAll joins every key before any is locked, since only entries in use have an order.
func (k *Keyed[K]) joinAll(keys []K) *keySet[K] {
	s := &keySet[K]{owner: k}
	all := slices.Grow(s.few[:0], len(keys))
	for _, key := range keys {
		all = append(all, member[K]{key, k.table.Join(key)})
	}
	slices.SortFunc(all, func(a, b member[K]) int { return a.entry.Compare(b.entry) })
	s.members = all[:0]
	for _, m := range all {
		if n := len(s.members); n > 0 && s.members[n-1].entry == m.entry {
			k.table.Leave(m.entry)
		} else {
			s.members = append(s.members, m)
		}
	}
	return s
}

func (s *keySet[K]) lockNext(ctx context.Context) (err error) {
	k, m := s.owner, s.members[s.locked]
	if lockgraph.Enabled {
		wish := ctx
		if s.locked > 0 && m.entry.Collides(s.members[s.locked-1].entry) {
			wish = lockgraph.Brief(ctx) // the other order, on another day, would be no fault
		}
		defer k.nodes.Want(wish, m.key)(&err)
	}
	if err := m.entry.Lock.LockContext(ctx, pkg, policy.Barging); err != nil {
		return err
	}
	s.locked++
	if race.Enabled {
		k.table.Edges(m.key).Wrote.Acquire()
	}
	return nil
}

// release gives up every member, and reports whether those that s locked were still locked.
// It finds them by key: after a stray Unlock, an entry could belong to another key.
func (s *keySet[K]) release() (intact bool) {
	intact = true
	for i, m := range slices.Backward(s.members) { // so whoever gets the first finds the rest free
		if i >= s.locked {
			s.owner.table.Leave(m.entry)
		} else if !s.owner.release(m.key) {
			intact = false
		}
	}
	return intact
}

func (s *keySet[K]) unlock() {
	if s.unlocked {
		panic("mutex: the unlock of a LockAll was called twice")
	}
	s.unlocked = true
	intact := s.release()
	if !intact {
		panic(unlockedKey)
	}
}
