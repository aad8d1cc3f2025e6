package locktest

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// Machine runs a rapid property in a synctest bubble.
func Machine(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, func(t *rapid.T) { rapid.SyncTest(t, property) })
}

// Pick draws an index below n, and passes over the action if there is none.
func Pick(t *rapid.T, n int) int {
	Need(t, n > 0)
	return rapid.IntRange(0, n-1).Draw(t, "which")
}

// Need passes over an action whose precondition is false.
func Need(t *rapid.T, precondition bool) {
	if !precondition {
		t.SkipNow()
	}
}

// lockModel is a holder and a queue. The bubble comes to rest after each step, so
// nobody is running who could overtake.
type lockModel struct {
	Subject
	lock   Lock
	free   []int // ids
	holder int   // or -1
	queue  []queuedCall
}

type queuedCall struct {
	*Call
	id int
}

func (s Subject) model(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		n := s.ids(5)
		m := &lockModel{Subject: s, lock: s.New(n), holder: -1}
		for id := range n {
			m.free = append(m.free, id)
		}
		t.Repeat(map[string]func(*rapid.T){
			"lock": m.acquire, "try": m.try, "unlock": m.release, "cancel": m.cancel, "": m.check,
			"tick": func(*rapid.T) { time.Sleep(600 * time.Microsecond) },
		})
		for m.holder >= 0 {
			m.release(t)
		}
	})
}

func (m *lockModel) acquire(t *rapid.T) {
	i := Pick(t, len(m.free))
	id := m.free[i]
	m.free = slices.Delete(m.free, i, i+1)
	lock := m.lock.LockContext
	if lock == nil {
		lock = Plain(func() { m.lock.Lock(id) })
	}
	if c := Start(lock); m.holder < 0 {
		Returned(t, nil, c)
		m.holder = id
	} else {
		m.queue = append(m.queue, queuedCall{c, id})
	}
}

func (m *lockModel) try(t *rapid.T) {
	Need(t, m.lock.TryLock != nil && len(m.free) > 0)
	require.Equal(t, m.holder < 0, m.lock.TryLock(m.free[0]))
	if m.holder < 0 {
		m.holder, m.free = m.free[0], m.free[1:]
	}
}

func (m *lockModel) release(t *rapid.T) {
	Need(t, m.holder >= 0)
	m.lock.Unlock(m.holder)
	m.holder, m.free = -1, append(m.free, m.holder)
	if len(m.queue) == 0 {
		return
	}
	if m.lock.Waiting == nil {
		time.Sleep(10 * time.Millisecond) // pollers have to wake by themselves
	}
	next := 0
	if m.Order < Queued {
		next = max(0, slices.IndexFunc(m.queue, queuedCall.Done))
	}
	Returned(t, nil, m.queue[next].Call)
	m.holder = m.queue[next].id
	m.queue = slices.Delete(m.queue, next, next+1)
}

func (m *lockModel) cancel(t *rapid.T) {
	Need(t, m.lock.LockContext != nil)
	i := Pick(t, len(m.queue))
	m.queue[i].Cancel()
	Returned(t, context.Canceled, m.queue[i].Call)
	m.free = append(m.free, m.queue[i].id)
	m.queue = slices.Delete(m.queue, i, i+1)
}

func (m *lockModel) check(t *rapid.T) {
	for _, c := range m.queue {
		Blocked(t, c.Call)
	}
	if m.lock.Waiting != nil {
		require.Equal(t, len(m.queue), m.lock.Waiting())
	}
}
