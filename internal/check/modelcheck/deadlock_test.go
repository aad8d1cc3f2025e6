//go:build explore

package modelcheck_test

import (
	"context"
	"testing"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

func TestLockAll(t *testing.T) {
	run := func(name string, preemptions int, fresh func() deadlock.Locker, setup func(p *explore.Program, a, b deadlock.Locker, all func(context.Context, ...deadlock.Locker) error), outcomes ...string) {
		check(t, name, preemptions, func(p *explore.Program) {
			a, b, r := fresh(), fresh(), newRoom(p)
			setup(p, a, b, func(ctx context.Context, locks ...deadlock.Locker) error {
				unlock, err := deadlock.LockAll(ctx, locks...)
				if err == nil {
					r.write()
					unlock()
				}
				return err
			})
			p.Finally(func() { p.Assert(a.TryLock() && b.TryLock(), "a lock is still held") })
		}, outcomes...)
	}
	spinning := func() deadlock.Locker { return new(spinlock.TAS) }
	sleeping := func() deadlock.Locker { return new(mutex.Mutex) }
	opposed := func(n int) func(*explore.Program, deadlock.Locker, deadlock.Locker, func(context.Context, ...deadlock.Locker) error) {
		return func(p *explore.Program, a, b deadlock.Locker, all func(context.Context, ...deadlock.Locker) error) {
			for i := range n {
				p.Go("P", func() { _ = all(background, [][]deadlock.Locker{{a, b}, {b, a}}[i%2]...) })
			}
		}
	}
	run("opposite-orders", complete, spinning, opposed(2))
	run("opposite-orders-sleeping", complete, sleeping, opposed(2))
	run("three", three, spinning, opposed(3))
	run("beside-nesting", complete, spinning, func(p *explore.Program, a, b deadlock.Locker, all func(context.Context, ...deadlock.Locker) error) {
		p.Go("P", func() { _ = all(background, a, b) })
		p.Go("N", func() { b.Lock(); a.Lock(); a.Unlock(); b.Unlock() })
	})
	run("cancel", complete, sleeping, func(p *explore.Program, a, b deadlock.Locker, all func(context.Context, ...deadlock.Locker) error) {
		ctx := cancellable(p)
		b.Lock()
		p.Go("P", func() { ok(p, all(ctx, a, b)) })
		p.Go("H", b.Unlock)
	}, either...)
}

func TestBanker(t *testing.T) {
	borrowers := func(n int) program {
		return func(p *explore.Program) {
			b, ctx, r := deadlock.NewBanker(1, 1), cancellable(p), newRoom(p)
			for i := range n {
				c, _ := b.Join(1, 1)
				own := []context.Context{ctx, background}[min(i, 1)]
				p.Go("P", func() {
					defer c.Leave()
					if c.Acquire(own, i%2, 1-i%2) == nil && c.Acquire(own, 1-i%2, i%2) == nil {
						r.write()
					}
				})
			}
			p.Finally(func() {
				c, _ := b.Join(1, 1)
				p.Assert(b.Waiting() == 0 && c.TryAcquire(1, 1), "units were lost")
			})
		}
	}
	check(t, "two", complete, borrowers(2))
	check(t, "three", three, borrowers(3))
}
