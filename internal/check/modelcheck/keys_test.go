//go:build explore

package modelcheck_test

import (
	"context"
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// TestRWLock has the lock of one key. These are about its entry in the table.
func TestRWKeyed(t *testing.T) {
	type keys = rwlock.Keyed[int]
	type way struct {
		lock   func(*keys, context.Context, int) error
		unlock func(*keys, int)
	}
	reader, writer := way{(*keys).RLockContext, (*keys).RUnlock}, way{(*keys).LockContext, (*keys).Unlock}
	for name, ways := range map[string][2]way{"cancel-reader": {writer, reader}, "cancel-writer-behind-a-reader": {reader, writer}} {
		// The last user of a key gives its lock to the next key that it wants.
		check(t, name, complete, func(p *explore.Program) {
			k, ctx, r := new(keys), cancellable(p), newRoom(p)
			holder, waiter := ways[0], ways[1]
			_ = holder.lock(k, background, 1)
			p.Go("H", func() { r.write(); holder.unlock(k, 1) })
			p.Go("A", func() {
				if ok(p, waiter.lock(k, ctx, 1)) {
					r.write()
					waiter.unlock(k, 1)
				}
				p.Assert(k.TryLock(2), "a key that nobody holds is locked")
			})
			p.Finally(func() { p.Assert(k.TryLock(1) && !k.TryRLock(2), "the wrong key is locked") })
		}, either...)
	}

	check(t, "two-readers-writer", 1, func(p *explore.Program) {
		k, r := new(keys), newRoom(p)
		read := func() { k.RLock(1); r.share(2); k.RUnlock(1) }
		race(p, read, read, func() { k.Lock(1); r.write(); k.Unlock(1) })
		p.Finally(func() { p.Assert(k.Waiting() == 0 && k.TryLock(1), "the key is not idle") })
	})
}

func TestKeySet(t *testing.T) {
	visit := func(ctx context.Context, k *mutex.Keyed[int], r *room, keys ...int) error {
		unlock, err := k.LockAll(ctx, keys...)
		if err == nil {
			r.write()
			unlock()
		}
		return err
	}
	check(t, "opposite-orders", three, func(p *explore.Program) {
		k, r := new(mutex.Keyed[int]), newRoom(p)
		race(p, func() { _ = visit(background, k, r, 1, 2, 1) }, func() { _ = visit(background, k, r, 2, 1) })
	})

	for name, held := range map[string]int{"cancel-at-one-key": 1, "cancel-at-the-other": 2} {
		check(t, name, complete, func(p *explore.Program) {
			k, ctx, r := new(mutex.Keyed[int]), cancellable(p), newRoom(p)
			k.Lock(1)
			k.Lock(2) // so that they have the same order each time
			k.Unlock(3 - held)
			p.Go("H", func() { r.write(); k.Unlock(held) })
			p.Go("A", func() { ok(p, visit(ctx, k, r, 1, 2)) })
			p.Finally(func() { p.Assert(k.TryLock(1) && k.TryLock(2), "a key was kept") })
		}, either...)
	}
}
