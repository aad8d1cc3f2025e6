package semaphore_test

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

type keyCall struct {
	*Call
	key   int
	n     int64
	since time.Time
}

// fairModel has all of Fair but the delay, and the bound on passing a heavy request over.
type fairModel struct {
	s         *semaphore.Fair[int]
	want      semaphore.Stats
	maxPerKey int64
	bound     int
	closed    bool
	queue     []keyCall // in order of arrival
	held      [4]int64
	turn      [4]int
	clock     int
	released  int64 // since the queue was empty
}

func (m *fairModel) waiting(key int) (n int) {
	for _, c := range m.queue {
		if c.key == key {
			n++
		}
	}
	return n
}

func (m *fairModel) tooLarge(n int64) bool {
	return n > m.want.Size && m.want.Size > 0 || n > m.maxPerKey && m.maxPerKey > 0
}

// next returns the place in the queue of the request that can be served now, or -1.
func (m *fairModel) next() int {
	var heads []int
	for key, held := range m.held {
		i := slices.IndexFunc(m.queue, func(c keyCall) bool { return c.key == key })
		if i >= 0 && (m.maxPerKey == 0 || held+m.queue[i].n <= m.maxPerKey) {
			heads = append(heads, i)
		}
	}
	if len(heads) == 0 {
		return -1
	}
	i := slices.MinFunc(heads, func(i, j int) int {
		a, b := m.queue[i].key, m.queue[j].key
		return cmp.Or(cmp.Compare(m.held[a], m.held[b]), cmp.Compare(m.turn[a], m.turn[b]))
	})
	if m.queue[i].n > m.want.Size-m.want.InUse {
		return -1
	}
	return i
}

func (m *fairModel) toTheBack(key int) {
	m.clock++
	m.turn[key] = m.clock
}

// arrive queues c, and reports whether it is served at once.
func (m *fairModel) arrive(c keyCall) bool {
	if m.waiting(c.key) == 0 {
		m.toTheBack(c.key)
	}
	m.queue = append(m.queue, c)
	return m.next() == len(m.queue)-1
}

func (m *fairModel) leave(t *rapid.T, i int, err error) {
	c := m.queue[i]
	if c.Call != nil {
		Returned(t, err, c.Call)
	}
	if err == nil {
		m.held[c.key] += c.n
		m.want.InUse += c.n
		m.toTheBack(c.key)
	}
	m.want.WaitTime += time.Since(c.since)
	m.queue = slices.Delete(m.queue, i, i+1)
}

func (m *fairModel) acquire(t *rapid.T) {
	key, n := Pick(t, len(m.held)), rapid.SampledFrom([]int64{1, 1, 1, 2, 3, 0, 6}).Draw(t, "weight")
	c, before := keyCall{acquireKey(m.s, key, n), key, n, time.Now()}, len(m.queue)
	switch {
	case m.closed:
		Returned(t, semaphore.ErrClosed, c.Call)
	case m.tooLarge(n):
		Returned(t, semaphore.ErrTooLarge, c.Call)
	case m.arrive(c):
		m.leave(t, before, nil)
	case m.bound >= 0 && before >= m.bound:
		victim := 0
		for i, c := range m.queue {
			if m.waiting(c.key) >= m.waiting(m.queue[victim].key) {
				victim = i
			}
		}
		m.leave(t, victim, semaphore.ErrOverloaded)
		m.want.Refused++
		if victim != before {
			m.want.Waits++
		}
	default:
		m.want.Waits++
	}
}

func (m *fairModel) try(t *rapid.T) {
	c, before := keyCall{nil, Pick(t, len(m.held)), amount(t, 3), time.Now()}, len(m.queue)
	ok := m.arrive(c) && !m.closed
	require.Equal(t, ok, m.s.TryAcquire(c.key, c.n))
	if ok {
		m.leave(t, before, nil)
	}
	m.queue = m.queue[:before]
}

func (m *fairModel) release(t *rapid.T) {
	key := Pick(t, len(m.held))
	n := amount(t, m.held[key]+1)
	if n > m.held[key] {
		require.PanicsWithValue(t, keySurplus, func() { m.s.Release(key, n) })
		return
	}
	Need(t, m.released+n < 4*m.want.Size)
	m.s.Release(key, n)
	m.held[key] -= n
	m.want.InUse -= n
	m.released += n
}

func (m *fairModel) check(t *rapid.T) {
	for i, c := range slices.Backward(m.queue) {
		if m.closed {
			m.leave(t, i, semaphore.ErrClosed)
		} else if m.tooLarge(c.n) {
			m.leave(t, i, semaphore.ErrTooLarge)
		}
	}
	for i := m.next(); i >= 0; i = m.next() {
		m.leave(t, i, nil)
	}
	var longest time.Duration
	for _, c := range m.queue {
		Blocked(t, c.Call)
		longest = max(longest, time.Since(c.since))
	}
	keys := map[int]keyStats{}
	for key, held := range m.held {
		if stats := (keyStats{InUse: held, Waiting: m.waiting(key)}); stats != (keyStats{}) {
			keys[key] = stats
		}
	}
	m.want.Waiting = len(m.queue)
	if len(m.queue) == 0 {
		m.released = 0
	}
	require.Equal(t, m.want, m.s.Stats())
	require.Equal(t, keys, maps.Collect(m.s.Keys()))
	require.Equal(t, longest, m.s.LongestWait())
	require.Equal(t, []any{m.want.Size, m.want.InUse, m.want.Waiting}, []any{m.s.Size(), m.s.InUse(), m.s.Waiting()})
}

func TestFairModel(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		m := &fairModel{s: semaphore.NewFair[int](4), want: semaphore.Stats{Size: 4}, bound: -1}
		defer m.s.Close()
		t.Repeat(map[string]func(*rapid.T){
			"acquire": m.acquire, "acquire again": m.acquire, "acquire once more": m.acquire, "try": m.try,
			"release": m.release, "release again": m.release, "": m.check,
			"cancel": func(t *rapid.T) {
				i := Pick(t, len(m.queue))
				m.queue[i].Cancel()
				m.leave(t, i, context.Canceled)
				m.want.Cancelled++
			},
			"cap":    func(t *rapid.T) { m.maxPerKey = amount(t, 3); m.s.SetMaxPerKey(m.maxPerKey) },
			"bound":  func(t *rapid.T) { m.bound = int(amount(t, 7)) - 1; m.s.SetMaxWaiting(m.bound) },
			"resize": func(t *rapid.T) { m.want.Size = amount(t, 6); m.s.Resize(m.want.Size) },
			"tick":   func(*rapid.T) { time.Sleep(ms) },
			"close": func(t *rapid.T) {
				Need(t, m.want.Waits > 8)
				m.s.Close()
				m.closed = true
			},
		})
	})
}
