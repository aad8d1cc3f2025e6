package spinlock_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/spinlock"
)

func TestTAS(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New:     locktest.Zero[spinlock.TAS],
		Surplus: "spinlock: unlock of unlocked TAS",
	})
}

func TestCAS(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New:     locktest.Zero[spinlock.CAS],
		Surplus: "spinlock: unlock of unlocked CAS",
	})
}

func TestTicket(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New:     locktest.Zero[spinlock.Ticket],
		Order:   locktest.FIFO,
		Surplus: "spinlock: unlock of unlocked Ticket",
	})
}

func TestMCS(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New:     locktest.Zero[spinlock.MCS],
		Order:   locktest.FIFO,
		Surplus: "spinlock: unlock of unlocked MCS",
	})
}

func TestBounded(t *testing.T) {
	locktest.Run(t, locktest.Subject{
		New: func(n int) locktest.Lock {
			l := spinlock.NewBounded(n)
			return locktest.Lock{Lock: l.Lock, Unlock: l.Unlock, TryLock: l.TryLock}
		},
		Order:   locktest.NoStarvation,
		Surplus: "spinlock: unlock by id 0, which does not hold the lock",
	})
}

func TestBoundedHandsOverInCyclicOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := spinlock.NewBounded(5)
		var order []int
		visit := func(id int) {
			locker := l.Locker(id)
			locker.Lock()
			order = append(order, id)
			locker.Unlock()
		}
		l.Lock(2)
		for _, id := range []int{1, 4, 0, 3} {
			locktest.Start(locktest.Plain(func() { visit(id) }))
		}
		l.Unlock(2)
		visit(2)
		require.Equal(t, []int{3, 4, 0, 1, 2}, order)
	})
}

func TestBoundedMisuse(t *testing.T) {
	require.PanicsWithValue(t, "spinlock: 0 ids, want 1 to 1048576", func() { spinlock.NewBounded(0) })
	require.PanicsWithValue(t, "spinlock: -1 ids, want 1 to 1048576", func() { spinlock.NewBounded(-1) })
	require.PanicsWithValue(t, "spinlock: 1048577 ids, want 1 to 1048576", func() { spinlock.NewBounded(1<<20 + 1) })

	l := spinlock.NewBounded(2)
	l.Lock(0)
	for _, call := range []func(int){l.Lock, l.Unlock, func(id int) { l.TryLock(id) }, func(id int) { l.Locker(id) }} {
		require.PanicsWithValue(t, "spinlock: id 2 out of range for a lock with 2 ids", func() { call(2) })
		require.PanicsWithValue(t, "spinlock: id -1 out of range for a lock with 2 ids", func() { call(-1) })
	}
	require.PanicsWithValue(t, "spinlock: id 0 already holds or awaits the lock", func() { l.Lock(0) })
	require.PanicsWithValue(t, "spinlock: unlock by id 1, which does not hold the lock", func() { l.Unlock(1) })
	require.False(t, l.TryLock(0))
	l.Unlock(0)
	require.True(t, l.TryLock(1))
}
