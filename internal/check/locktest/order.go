package locktest

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The times here are a bubble's, so they are exact and not a matter of speed.

func (s Subject) noStarvation(t *testing.T) {
	const hold = 100 * time.Microsecond
	l, bound := s.New(2), time.Millisecond+hold
	if l.Waiting == nil {
		bound = 5 * time.Millisecond // a poller may oversleep a few times
	}
	var stop atomic.Bool
	Each(2, func(id int) {
		for id == 0 && !stop.Load() {
			l.Lock(0)
			time.Sleep(hold)
			l.Unlock(0)
		}
		for i := 0; id == 1 && i < 100; i++ {
			time.Sleep(hold / 3)
			began := time.Now()
			l.Lock(1)
			assert.LessOrEqual(t, time.Since(began), bound)
			l.Unlock(1)
		}
		stop.Store(true)
	})
}

func (s Subject) servesInOrder(t *testing.T) {
	n := s.ids(4)
	l := s.New(n)
	var got, want []int
	visit := func(id int) {
		l.Lock(id)
		got = append(got, id)
		l.Unlock(id)
	}
	l.Lock(0)
	var calls []*Call
	for id := n - 1; id > 0; id-- {
		calls, want = append(calls, Start(Plain(func() { visit(id) }))), append(want, id)
	}
	l.Unlock(0)
	if s.Order == FIFO {
		visit(0)
		want = append(want, 0)
	}
	for _, c := range calls {
		require.NoError(t, c.Err())
	}
	require.Equal(t, want, got)
}

func (s Subject) overdueIsNext(t *testing.T) {
	l := s.New(2)
	l.Lock(0)
	calls := []*Call{Start(l.LockContext), Start(l.LockContext), Start(l.LockContext)}
	time.Sleep(time.Millisecond)
	for _, c := range calls {
		l.Unlock(0)
		require.False(t, l.TryLock(0))
		Returned(t, nil, c)
	}
	l.Unlock(1)
}

// The clock stands still, so only the count of losses can end the overtaking.
func (s Subject) lossesAreBounded(t *testing.T) {
	l := s.New(2)
	l.Lock(0)
	c := Start(l.LockContext)
	for overtakes := 0; ; overtakes++ {
		require.LessOrEqual(t, overtakes, 8)
		if l.Unlock(0); !l.TryLock(0) {
			break
		}
		synctest.Wait()
	}
	Returned(t, nil, c)
	l.Unlock(1)
}
