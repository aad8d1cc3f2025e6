package semaphore_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	reference "golang.org/x/sync/semaphore"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

type request struct {
	*locktest.Call
	n int64
}

type weightedModel struct {
	s          *semaphore.Weighted
	size, used int64
	queue      []request
}

func amount(t *rapid.T, most int64) int64 { return rapid.Int64Range(0, most).Draw(t, "amount") }

func (m *weightedModel) acquire(t *rapid.T) {
	n := amount(t, 7)
	m.queue = append(m.queue, request{acquire(m.s, n), n})
}

func (m *weightedModel) try(t *rapid.T) {
	n := amount(t, 7)
	fits := len(m.queue) == 0 && n <= m.size-m.used
	require.Equal(t, fits, m.s.TryAcquire(n))
	if fits {
		m.used += n
	}
}

func (m *weightedModel) release(t *rapid.T) {
	if n := amount(t, m.used+1); n > m.used {
		require.PanicsWithValue(t, surplus, func() { m.s.Release(n) })
	} else {
		m.s.Release(n)
		m.used -= n
	}
}

func (m *weightedModel) resize(t *rapid.T) {
	m.size = amount(t, 6)
	m.s.Resize(m.size)
}

func (m *weightedModel) cancel(t *rapid.T) {
	i := locktest.Pick(t, len(m.queue))
	m.queue[i].Cancel()
	locktest.Returned(t, context.Canceled, m.queue[i].Call)
	m.queue = slices.Delete(m.queue, i, i+1)
}

func (m *weightedModel) check(t *rapid.T) {
	var still []request
	for _, r := range m.queue {
		switch {
		case m.size > 0 && r.n > m.size:
			locktest.Returned(t, semaphore.ErrTooLarge, r.Call)
		case len(still) == 0 && r.n <= m.size-m.used:
			locktest.Returned(t, nil, r.Call)
			m.used += r.n
		default:
			locktest.Blocked(t, r.Call)
			still = append(still, r)
		}
	}
	m.queue = still
	require.Equal(t, len(m.queue), m.s.Waiting())
	require.Equal(t, m.used, m.s.InUse())
	require.Equal(t, m.size, m.s.Size())
}

func TestWeightedModel(t *testing.T) {
	locktest.Machine(t, func(t *rapid.T) {
		m := &weightedModel{s: semaphore.NewWeighted(5), size: 5}
		defer func() { m.s.Resize(1 << 40) }()
		t.Repeat(map[string]func(*rapid.T){
			"acquire": m.acquire, "acquire again": m.acquire, "try": m.try,
			"release": m.release, "resize": m.resize, "cancel": m.cancel, "": m.check,
		})
	})
}

// Requests stay within the size, since that is the one documented difference.
func TestWeightedMatchesXSync(t *testing.T) {
	type pair struct {
		request
		theirs *locktest.Call
	}
	locktest.Machine(t, func(t *rapid.T) {
		size, used := amount(t, 6), int64(0)
		ours, theirs := semaphore.NewWeighted(size), reference.NewWeighted(size)
		var open []pair
		cancel := func(p pair) { p.Cancel(); p.theirs.Cancel() }
		t.Repeat(map[string]func(*rapid.T){
			"acquire": func(t *rapid.T) {
				n := amount(t, size)
				open = append(open, pair{request{acquire(ours, n), n}, acquire(theirs, n)})
			},
			"try": func(t *rapid.T) {
				n := amount(t, size+1)
				ok := theirs.TryAcquire(n)
				require.Equal(t, ok, ours.TryAcquire(n))
				if ok {
					used += n
				}
			},
			"release": func(t *rapid.T) {
				n := amount(t, used)
				ours.Release(n)
				theirs.Release(n)
				used -= n
			},
			"cancel": func(t *rapid.T) {
				cancel(open[locktest.Pick(t, len(open))])
				open[0].Done()
				// x/sync does not look again when a cancelled head leaves nothing
				// free, so it would strand a request for 0 until the next release.
				theirs.Release(0)
			},
			"": func(t *rapid.T) {
				open = slices.DeleteFunc(open, func(p pair) bool {
					if !p.theirs.Done() {
						locktest.Blocked(t, p.Call)
						return false
					}
					locktest.Returned(t, p.theirs.Err(), p.Call)
					if p.Err() == nil {
						used += p.n
					}
					return true
				})
			},
		})
		for _, p := range open {
			cancel(p)
		}
	})
}
