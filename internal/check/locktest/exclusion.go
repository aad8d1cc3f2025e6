package locktest

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// contend has n goroutines add to a plain counter, with pause between the read
// and the write.
func contend(t *testing.T, l Lock, n, rounds int, pause func(round int)) {
	t.Helper()
	count := 0
	Each(n, func(id int) {
		for round := range rounds {
			if l.TryLock == nil || round%4 != 3 || !l.TryLock(id) {
				l.Lock(id)
			}
			seen := count
			pause(round)
			count = seen + 1
			l.Unlock(id)
		}
	})
	require.Equal(t, n*rounds, count)
	if l.Waiting != nil {
		require.Zero(t, l.Waiting())
	}
}

func sometimesYield(round int) {
	if round%8 == 0 {
		runtime.Gosched()
	}
}

func (s Subject) excludes(t *testing.T) {
	for _, n := range []int{2, s.ids(5), s.ids(24)} {
		contend(t, s.New(n), n, Scale(6000)/n, sometimesYield)
	}
}

// With one processor and no preemption, a waiter that never yields hangs here.
func (s Subject) holderSleeps(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	n := s.ids(3)
	contend(t, s.New(n), n, 2, func(int) { time.Sleep(time.Millisecond) })
}

func (s Subject) anotherUnlocks(t *testing.T) {
	l := s.New(2)
	Returned(t, nil, Start(Plain(func() { l.Lock(0) })))
	next := Start(Plain(func() { l.Lock(1) }))
	Blocked(t, next)
	l.Unlock(0)
	require.NoError(t, next.Err())
	l.Unlock(1)
}

func (s Subject) crossesBubbles(t *testing.T) {
	n := s.ids(3)
	l, hold := s.New(n), time.Hour
	if l.Waiting == nil {
		hold = time.Second // pollers wake every millisecond
	}
	for range 2 {
		contend(t, l, n, 50, sometimesYield)
		synctest.Test(t, func(t *testing.T) {
			began := time.Now()
			contend(t, l, n, 1, func(int) { time.Sleep(hold) })
			require.GreaterOrEqual(t, time.Since(began), time.Duration(n)*hold)
			if l.LockContext != nil {
				l.Lock(0)
				c := Start(l.LockContext)
				l.Unlock(0)
				Returned(t, nil, c)
				l.Unlock(1)
			}
		})
	}
	contend(t, l, n, 50, sometimesYield)
}

func (s Subject) surplusUnlock(t *testing.T) {
	l := s.New(2)
	for range 2 {
		require.PanicsWithValue(t, s.Surplus, func() { l.Unlock(0) })
		contend(t, l, 2, 50, sometimesYield)
	}
}

func (s Subject) noSpuriousTry(t *testing.T) {
	l := s.New(2)
	stop := make(chan struct{})
	watcher := Go(Plain(func() {
		for l.Waiting != nil && l.Waiting() == 0 && !isClosed(stop) {
			runtime.Gosched()
		}
	}))
	defer func() { close(stop); _ = watcher.Err() }()
	for range Scale(5000) {
		require.True(t, l.TryLock(0), "the lock is free")
		require.False(t, l.TryLock(1), "the lock is held")
		l.Unlock(0)
	}
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
