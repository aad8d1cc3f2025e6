package semaphore_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

const target = 5 * ms

func withDelay(name string, t *testing.T, size int64, test func(*testing.T, *semaphore.Weighted)) {
	t.Run(name, Bubble(func(t *testing.T) {
		s := held(size)
		defer s.Close()
		s.SetMaxDelay(target)
		test(t, s)
	}))
}

func TestShedding(t *testing.T) {
	stand := func() { time.Sleep(20 * target) }
	burst := func(t *testing.T, s *semaphore.Weighted) {
		Each(100, func(int) {
			assert.NoError(t, s.Do(t.Context(), 1, func() error { time.Sleep(target / 10); return nil }))
		})
	}
	withDelay("an arrival sheds, and no timer does", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		better, old := ranked(s, 1, -1), []*Call{ranked(s, 1, 0), ranked(s, 1, 1)}
		stand()
		Blocked(t, old...)
		young := acquire(s, 1)
		Returned(t, semaphore.ErrOverloaded, old...)
		time.Sleep(target)
		Blocked(t, acquire(s, 1), young, better)
		require.EqualValues(t, 2, s.Stats().Refused)
	})
	withDelay("a release prefers the young", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		old := acquire(s, 1)
		time.Sleep(19 * target)
		young := acquire(s, 1)
		time.Sleep(target)
		s.Release(1)
		Returned(t, semaphore.ErrOverloaded, old)
		Returned(t, nil, young)
	})
	withDelay("the old get what would be idle", t, 2, func(t *testing.T, s *semaphore.Weighted) {
		a, b, c := ranked(s, 1, 0), ranked(s, 1, 0), ranked(s, 1, -1)
		stand()
		s.Release(2)
		Returned(t, nil, a, c)
		Returned(t, semaphore.ErrOverloaded, b)
	})
	withDelay("a large request that hinders nobody stays", t, 2, func(t *testing.T, s *semaphore.Weighted) {
		large := acquire(s, 2)
		stand()
		s.Release(1)
		s.Release(1)
		Returned(t, nil, large)
	})
	withDelay("shedding makes room in a full queue", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		s.SetMaxWaiting(1)
		old := acquire(s, 1)
		stand()
		Blocked(t, acquire(s, 1))
		Returned(t, semaphore.ErrOverloaded, old)
	})
	withDelay("a queue that shedding has emptied still stands", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		acquire(s, 1)
		stand()
		s.Release(1)
		next := acquire(s, 1)
		time.Sleep(2 * target)
		acquire(s, 1)
		Returned(t, semaphore.ErrOverloaded, next)
	})
	withDelay("0 turns it off", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		acquire(s, 1)
		stand()
		next := acquire(s, 1)
		s.SetMaxDelay(0)
		stand()
		Blocked(t, acquire(s, 1), next)
	})
	withDelay("bursts lose nothing, before an overload or after", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		s.Release(1)
		for range 3 {
			burst(t, s)
		}
		require.True(t, s.TryAcquire(1))
		acquire(s, 1)
		stand()
		s.Release(1)
		s.Release(1)
		burst(t, s)
	})
	withDelay("a quiet spell is a break, even with no release", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		acquire(s, 1)
		stand()
		s.Release(1)
		time.Sleep(2 * target)
		time.AfterFunc(target/20, func() { s.Release(1) })
		burst(t, s)
	})
}

func TestSheddingSparesBetterRanks(t *testing.T) {
	stand := func() { time.Sleep(20 * target) }
	withDelay("the old of a better rank come before the young of a worse", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		old := []*Call{ranked(s, 1, -1), ranked(s, 1, -1), ranked(s, 1, -1)}
		stand()
		young := ranked(s, 1, 5)
		for _, c := range old {
			s.Release(1)
			Returned(t, nil, c)
		}
		Blocked(t, young)
	})
	withDelay("the old of a worse rank never come before the young of a better", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		old := ranked(s, 1, 5)
		time.Sleep(19 * target)
		young := ranked(s, 1, -1)
		time.Sleep(target)
		s.Release(1)
		Returned(t, nil, young)
		Returned(t, semaphore.ErrOverloaded, old)
	})
	withDelay("nor do they take what is saved up for them", t, 2, func(t *testing.T, s *semaphore.Weighted) {
		old := ranked(s, 1, 5)
		time.Sleep(19 * target)
		young := ranked(s, 2, -1)
		time.Sleep(target)
		s.Release(1)
		Returned(t, semaphore.ErrOverloaded, old)
		s.Release(1)
		Returned(t, nil, young)
	})
	withDelay("a worse rank's overload is not theirs", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		worse := ranked(s, 1, 1)
		stand()
		ranked(s, 1, 1)
		Returned(t, semaphore.ErrOverloaded, worse)
		better := ranked(s, 1, -1)
		time.Sleep(10 * target)
		Blocked(t, ranked(s, 1, -1), better)
	})
	withDelay("a better rank's overload is a worse one's too", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		ranked(s, 1, -1)
		stand()
		ranked(s, 1, -1)
		worse := ranked(s, 1, 1)
		time.Sleep(2 * target)
		ranked(s, 1, -1)
		Returned(t, semaphore.ErrOverloaded, worse)
	})
	withDelay("a wait for the holders of a worse rank is no overload", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		ranked(s, 1, 1)
		ranked(s, 1, 1)
		s.Release(1)
		first := ranked(s, 1, -1)
		stand()
		second := ranked(s, 1, -1)
		time.Sleep(19 * target)
		s.Release(1)
		Returned(t, nil, first)
		time.Sleep(19 * target)
		Blocked(t, ranked(s, 1, -1), second)
		time.Sleep(target)
		ranked(s, 1, -1)
		Returned(t, semaphore.ErrOverloaded, second)
	})
	withDelay("a worse rank does not shed its way into a full queue", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		s.SetMaxWaiting(1)
		old := ranked(s, 1, -1)
		stand()
		Returned(t, semaphore.ErrOverloaded, ranked(s, 1, 0))
		Blocked(t, old)
		Blocked(t, ranked(s, 1, -1))
		Returned(t, semaphore.ErrOverloaded, old)
	})
}

// The queue is never empty in these, and no permit is ever idle.
func TestShortWaitsAreNoOverload(t *testing.T) {
	trickle := func(s *semaphore.Weighted, lasting time.Duration) {
		for range lasting / (target / 2) {
			acquire(s, 1)
			time.Sleep(target / 2)
			s.Release(1)
		}
	}
	burst := func(t *testing.T, s *semaphore.Weighted) {
		before := s.Stats().Refused
		for range 16 {
			acquire(s, 1)
		}
		trickle(s, 10*target)
		require.Equal(t, before, s.Stats().Refused)
	}
	withDelay("they begin none", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		acquire(s, 1)
		trickle(s, 50*target)
		burst(t, s)
	})
	withDelay("they end one", t, 1, func(t *testing.T, s *semaphore.Weighted) {
		old := acquire(s, 1)
		time.Sleep(20 * target)
		acquire(s, 1)
		Returned(t, semaphore.ErrOverloaded, old)
		trickle(s, 21*target)
		burst(t, s)
	})
}

// delayModel says when a refusal is allowed and when it is due, and leaves the rest open.
type delayModel struct {
	s     *semaphore.Weighted
	queue []rankedCall
	inUse int64
	// For each rank, the last time that a permit was idle or went to a worse rank,
	passed [3]time.Time
	// and the last time that it had no waiter, a short wait, or a worse rank to wait for.
	content    [3]time.Time
	lastServed int
}

const delayModelSize = 2

// settle follows a step. Only an arrival or a release decides anybody's fate.
func (m *delayModel) settle(t *rapid.T, decides bool) {
	synctest.Wait()
	old := func(c rankedCall) bool { return time.Since(c.since) > target }
	var served, refused, waiting []rankedCall
	for _, c := range m.queue {
		switch {
		case !c.Done():
			waiting = append(waiting, c)
		case c.Err() == nil:
			served = append(served, c)
		default:
			refused = append(refused, c)
		}
	}
	worse := func(calls []rankedCall, rank int) bool {
		return slices.ContainsFunc(calls, func(c rankedCall) bool { return c.rank > rank })
	}
	young := func(calls []rankedCall, rank int) bool {
		return slices.ContainsFunc(calls, func(c rankedCall) bool { return c.rank == rank && !old(c) })
	}
	for _, c := range served {
		m.inUse++
		require.False(t, slices.ContainsFunc(waiting, func(d rankedCall) bool { return d.rank < c.rank }), "it has overtaken")
		for rank := range c.rank {
			m.passed[rank] = time.Now()
		}
		if !old(c) || m.lastServed > c.rank {
			m.content[c.rank] = time.Now()
		}
		m.lastServed = c.rank
	}
	for _, c := range refused {
		require.Equal(t, semaphore.ErrOverloaded, c.Err())
		require.True(t, decides && old(c) && time.Since(m.passed[c.rank]) >= 20*target, "it should not have been shed")
		require.EqualValues(t, delayModelSize, m.inUse, "it was shed, and a permit is idle")
		nextIsWorse := len(waiting) > 0 && !slices.ContainsFunc(waiting, func(d rankedCall) bool { return d.rank <= c.rank })
		require.False(t, nextIsWorse, "it was shed for a worse rank")
	}
	for _, c := range waiting {
		due := decides && old(c) && m.lastServed <= c.rank && time.Since(m.content[c.rank]) >= 20*target
		require.False(t, due && (young(waiting, c.rank) || !worse(waiting, c.rank)), "it should have been shed")
	}
	require.Equal(t, m.inUse, m.s.InUse())
	require.True(t, m.inUse == delayModelSize || len(waiting) == 0)
	for rank := range m.passed {
		if m.inUse < delayModelSize {
			m.passed[rank] = time.Now()
		}
		if m.lastServed > rank || !slices.ContainsFunc(waiting, func(c rankedCall) bool { return c.rank == rank }) {
			m.content[rank] = time.Now()
		}
	}
	m.queue = waiting
}

func TestDelayModel(t *testing.T) {
	Machine(t, func(t *rapid.T) {
		m := &delayModel{s: semaphore.NewWeighted(delayModelSize)}
		defer m.s.Close()
		m.s.SetMaxDelay(target)
		m.settle(t, false)
		ranks := 1 + Pick(t, 3)
		arrive := func(t *rapid.T) {
			rank := Pick(t, ranks)
			m.queue = append(m.queue, rankedCall{ranked(m.s, 1, rank), 1, rank, time.Now()})
			m.settle(t, true)
		}
		t.Repeat(map[string]func(*rapid.T){
			"arrive": arrive, "arrive again": arrive,
			"release": func(t *rapid.T) {
				Need(t, m.inUse > 0)
				m.s.Release(1)
				m.inUse--
				m.settle(t, true)
			},
			"tick": func(t *rapid.T) {
				time.Sleep(rapid.SampledFrom([]time.Duration{12 * target, target, target / 2}).Draw(t, "time"))
				m.settle(t, false)
			},
		})
	})
}
