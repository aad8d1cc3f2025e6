package toolcheck_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

// The conformance suite has the same check for every lock and semaphore. These are the other
// calls that take a context.
func TestNoCallReturnsNilForARecycledContext(t *testing.T) {
	type call = func(context.Context) error
	try := func(name string, setup func(*testing.T) call) {
		t.Run(name, locktest.Bubble(func(t *testing.T) { locktest.RecycledContext(t, setup(t), nil) }))
	}
	never := func() bool { return false }

	try("Send", func(*testing.T) call {
		return func(ctx context.Context) error { return new(mailbox.Box[int]).Send(ctx, 1) }
	})
	try("Receive", func(*testing.T) call {
		return func(ctx context.Context) error { _, err := new(mailbox.Box[int]).Receive(ctx); return err }
	})
	try("Latch", func(*testing.T) call { return barrier.NewLatch(1).Await })
	try("Phaser", func(*testing.T) call {
		return func(ctx context.Context) error { return barrier.NewPhaser(1).Await(ctx, 0) }
	})
	try("Cyclic", func(t *testing.T) call {
		return func(ctx context.Context) error {
			b := barrier.NewCyclic(2, nil)
			_, err := b.Await(ctx)
			_, later := b.Await(context.Background())
			require.ErrorIs(t, later, barrier.ErrBroken)
			require.ErrorIs(t, later, context.Canceled)
			return err
		}
	})
	try("Cond", func(*testing.T) call {
		c := mutex.NewCond(new(mutex.Mutex))
		c.L.Lock()
		return c.WaitContext
	})
	for name, d := range map[string]monitor.Discipline{"Mesa": monitor.Mesa, "Hoare": monitor.Hoare} {
		try(name, func(*testing.T) call {
			m := monitor.New(d)
			m.Enter()
			return m.NewCond().WaitContext
		})
	}
	try("Await", func(*testing.T) call {
		var m monitor.Monitor
		m.Enter()
		return func(ctx context.Context) error { return m.Await(ctx, never) }
	})
	try("When", func(*testing.T) call {
		return func(ctx context.Context) error {
			return new(monitor.Region[int]).When(ctx, func(*int) bool { return false }, func(*int) {})
		}
	})
	type readLock interface {
		Lock()
		RLockContext(context.Context) error
	}
	for name, l := range map[string]readLock{"RWMutex": new(rwlock.RWMutex), "PhaseFair": new(rwlock.PhaseFair), "Sharded": new(rwlock.Sharded)} {
		try(name, func(*testing.T) call { l.Lock(); return l.RLockContext })
	}
	try("a writer behind readers", func(*testing.T) call {
		var l rwlock.RWMutex
		l.RLock()
		return l.LockContext
	})
	try("a reader of a key", func(*testing.T) call {
		var k rwlock.Keyed[int]
		k.Lock(1)
		return func(ctx context.Context) error { return k.RLockContext(ctx, 1) }
	})
	try("Upgrade", func(*testing.T) call {
		var l rwlock.PhaseFair
		l.RLock()
		l.RLock()
		return l.Upgrade
	})
	try("Banker", func(t *testing.T) call {
		b := deadlock.NewBanker(1)
		holder, _ := b.Join(1)
		client, _ := b.Join(1)
		require.True(t, holder.TryAcquire(1))
		return func(ctx context.Context) error { return client.Acquire(ctx, 1) }
	})
	try("LockAll", func(*testing.T) call {
		var m mutex.Mutex
		m.Lock()
		return func(ctx context.Context) error { _, err := deadlock.LockAll(ctx, new(spinlock.CAS), &m); return err }
	})
}
