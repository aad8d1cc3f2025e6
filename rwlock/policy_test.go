package rwlock_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

func TestNewReaderWaitsWhileAWriterHolds(t *testing.T) {
	eachOrdered(t, func(t *testing.T, l lock, _ policy) {
		l.Lock()
		require.False(t, l.TryRLock())
		r := Start(Plain(l.RLock))
		Blocked(t, r)
		l.Unlock()
		require.False(t, l.TryLock(), "a running writer overtook an admitted reader")
		Returned(t, nil, r)
	})
}

func TestNewReaderWhileAWriterWaits(t *testing.T) {
	eachInBubble(t, func(t *testing.T, l lock, p policy) {
		l.RLock()
		w := Start(l.LockContext)
		require.Equal(t, p == readerPriority, l.TryRLock())
		r := Start(Plain(l.RLock))
		require.Equal(t, p == readerPriority, r.Done())

		w.Cancel()
		Returned(t, context.Canceled, w)
		Returned(t, nil, r) // while the first reader still holds
	})
}

func TestWhomUnlockAdmits(t *testing.T) {
	eachOrdered(t, func(t *testing.T, l lock, p policy) {
		l.Lock()
		r1, w2, r2, w3 := Start(l.RLockContext), Start(l.LockContext), Start(l.RLockContext), Start(l.LockContext)
		order := [][]*Call{{r1, r2}, {w2}, {w3}}
		if p == writerPriority {
			order = [][]*Call{{w2}, {w3}, {r1, r2}}
		}
		l.Unlock()
		for i, phase := range order {
			Returned(t, nil, phase...)
			for _, later := range order[i+1:] {
				Blocked(t, later...)
			}
			if len(phase) == 1 {
				l.Unlock()
			} else {
				l.RUnlock()
				l.RUnlock()
			}
		}
		requireIdle(t, l)
	})
}

func TestDowngradeAdmitsWhomUnlockWould(t *testing.T) {
	eachInBubble(t, func(t *testing.T, l lock, p policy) {
		if _, ok := l.(downgrader); !ok {
			return
		}
		l.Lock()
		w, r := Start(l.LockContext), Start(l.RLockContext)
		l.(downgrader).Downgrade()
		require.Equal(t, p != writerPriority, r.Done())
		Blocked(t, w)
		w.Cancel()
		Returned(t, nil, r)
	})
}

func TestCancellationAtEachPlace(t *testing.T) {
	const queue = "RWWRWR"
	for place := range queue {
		eachInBubble(t, func(t *testing.T, l lock, _ policy) {
			l.Lock()
			var calls []*Call
			for _, kind := range queue {
				take, give := l.LockContext, l.Unlock
				if kind == 'R' {
					take, give = l.RLockContext, l.RUnlock
				}
				calls = append(calls, Start(func(ctx context.Context) error {
					err := take(ctx)
					if err == nil {
						give()
					}
					return err
				}))
			}
			calls[place].Cancel()
			l.Unlock()
			Returned(t, nil, calls[:place]...)
			Returned(t, context.Canceled, calls[place])
			Returned(t, nil, calls[place+1:]...)
			requireIdle(t, l)
		})
	}
}

func TestNoWriterInsideAnUpgrade(t *testing.T) {
	eachUpgrader(t, func(t *testing.T, l lock, u upgrader, _ policy) {
		l.RLock()
		w := Start(l.LockContext)
		time.Sleep(time.Second) // overdue, and still behind the upgrader
		require.NoError(t, u.Upgrade(t.Context()))
		Blocked(t, w)
		l.(downgrader).Downgrade()
		Blocked(t, w)
		l.RUnlock()
		Returned(t, nil, w)
	})
}

func TestFailedUpgradeKeepsTheReadLock(t *testing.T) {
	eachUpgrader(t, func(t *testing.T, l lock, u upgrader, p policy) {
		l.RLock()
		require.Equal(t, context.Canceled, u.Upgrade(Dead()))
		l.RLock()
		first := Start(u.Upgrade)
		require.Equal(t, rwlock.ErrUpgradeConflict, u.Upgrade(t.Context()))
		r := Start(l.RLockContext)
		require.Equal(t, p == readerPriority, r.Done())

		first.Cancel()
		Returned(t, context.Canceled, first)
		Returned(t, nil, r)
		for range 3 {
			require.False(t, l.TryLock())
			l.RUnlock()
		}
		requireIdle(t, l)
	})
}

func TestCancelMeetsUpgrade(t *testing.T) {
	eachUpgrader(t, func(t *testing.T, l lock, u upgrader, _ policy) {
		for round := range Scale(1000) {
			l.RLock()
			l.RLock()
			up, w := Start(u.Upgrade), Start(l.LockContext)
			Race(round, up.Cancel, l.RUnlock)
			err := up.Err()
			Blocked(t, w)
			if err == nil {
				l.Unlock()
			} else {
				l.RUnlock()
			}
			Returned(t, nil, w)
			l.Unlock()
		}
	})
}

func TestEndOfAnUpgradedHoldServesAWriterFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l rwlock.PhaseFair
		l.RLock()
		w, r := Start(l.LockContext), Start(l.RLockContext)
		require.NoError(t, l.Upgrade(t.Context()))
		l.Unlock()
		Returned(t, nil, w)
		Blocked(t, r)
		l.Unlock()
		Returned(t, nil, r)
	})
}

const hold = 100 * time.Microsecond

// outlasts runs three overlapping streams of visit, and asserts that take always
// gets through in a few milliseconds of the bubble's time.
func outlasts(t *testing.T, visit, take, give func()) {
	var stop atomic.Bool
	Each(4, func(id int) {
		time.Sleep(time.Duration(id) * hold / 3)
		for id < 3 && !stop.Load() {
			visit()
		}
		for i := 0; id == 3 && i < 20; i++ {
			began := time.Now()
			take()
			assert.Less(t, time.Since(began), 2*time.Millisecond)
			give()
			time.Sleep(hold * 7 / 5)
		}
		stop.Store(true)
	})
}

func TestWhoNeverStarves(t *testing.T) {
	eachInBubble(t, func(t *testing.T, l lock, p policy) {
		readers := func() { l.RLock(); time.Sleep(hold); l.RUnlock() }
		writers := func() { l.Lock(); time.Sleep(hold); l.Unlock() }
		outlasts(t, writers, l.Lock, l.Unlock)
		if p != readerPriority {
			outlasts(t, readers, l.Lock, l.Unlock)
		}
		if p != writerPriority {
			outlasts(t, writers, l.RLock, l.RUnlock)
		}
	})
}

func TestUpgradersStarveNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l rwlock.PhaseFair
		upgraders := func() {
			l.RLock()
			time.Sleep(hold)
			if l.Upgrade(t.Context()) != nil {
				l.RUnlock()
				return
			}
			time.Sleep(hold)
			l.Unlock()
		}
		outlasts(t, upgraders, l.Lock, l.Unlock)
		outlasts(t, upgraders, l.RLock, l.RUnlock)
	})
}
