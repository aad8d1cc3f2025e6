package classic_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

type lock interface {
	Lock(id int)
	Unlock(id int)
}

func TestLocks(t *testing.T) {
	for name, c := range map[string]struct {
		new    func(n int) lock
		maxIDs int
		order  locktest.Order
	}{
		"Dekker":   {func(int) lock { return locktest.Behind[classic.Dekker]() }, 2, locktest.NoStarvation},
		"Peterson": {func(int) lock { return locktest.Behind[classic.Peterson]() }, 2, locktest.FIFO},
		"Filter":   {func(n int) lock { return classic.NewFilter(n) }, 0, locktest.NoStarvation},
		"Dijkstra": {func(n int) lock { return classic.NewDijkstra(n) }, 0, locktest.Unfair},
		"Knuth":    {func(n int) lock { return classic.NewKnuth(n) }, 0, locktest.NoStarvation},
		"Bakery":   {func(n int) lock { return classic.NewBakery(n) }, 0, locktest.FIFO},
	} {
		t.Run(name, func(t *testing.T) {
			locktest.Run(t, locktest.Subject{
				New: func(n int) locktest.Lock {
					l := c.new(n)
					return locktest.Lock{Lock: l.Lock, Unlock: l.Unlock}
				},
				MaxIDs:  c.maxIDs,
				Order:   c.order,
				Surplus: "classic: unlock by id 0, which does not hold the lock",
			})
			t.Run("Misuse", func(t *testing.T) { checkMisuse(t, c.new(2)) })
			if c.maxIDs == 0 {
				require.PanicsWithValue(t, "classic: -1 ids, want 1 to 1048576", func() { c.new(-1) })
				alone := c.new(1)
				alone.Lock(0)
				alone.Unlock(0)
			}
		})
	}
}

func checkMisuse(t *testing.T, l lock) {
	l.Lock(0)
	require.PanicsWithValue(t, "classic: id 2 out of range for a lock with 2 ids", func() { l.Lock(2) })
	require.PanicsWithValue(t, "classic: id -1 out of range for a lock with 2 ids", func() { l.Unlock(-1) })
	require.PanicsWithValue(t, "classic: id 0 already holds or awaits the lock", func() { l.Lock(0) })
	require.PanicsWithValue(t, "classic: unlock by id 1, which does not hold the lock", func() { l.Unlock(1) })
	l.Unlock(0)
	l.Lock(1)
}
