//go:build !deadlock

package rwlock_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/rwlock"
)

// Under the detector a Sharded never spreads its count.

func TestShardedReportsASurplusRUnlockLate(t *testing.T) {
	var l rwlock.Sharded
	l.RLock()
	l.RUnlock()
	l.RUnlock()
	require.PanicsWithValue(t, "rwlock: an earlier RUnlock was of a lock that was not read-locked", l.Lock)
	requireIdle(t, &l)
}

func TestShardedSpreadsOnlyWhileWritesAreRare(t *testing.T) {
	var l rwlock.Sharded
	read := func(n int) bool {
		for range n {
			l.RLock()
			l.RUnlock()
		}
		return l.IsSpread()
	}
	require.True(t, read(1))
	for range 100 {
		requireIdle(t, &l)
		require.False(t, read(100))
	}
	require.True(t, read(10_000))
}
