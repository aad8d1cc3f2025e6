package rwlock_test

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// model is the admission table, for a lock at rest.
type model struct {
	lock              lock
	policy            policy
	readers           int
	writing, upgraded bool
	// Who is queued. There is one upgrader at most.
	queuedReaders, queuedWriters, upgraders []*locktest.Call
}

func (m *model) stopsReaders() bool {
	return m.writing || m.policy != readerPriority && len(m.queuedWriters)+len(m.upgraders) > 0
}

func (m *model) admitReaders(t *rapid.T) {
	locktest.Returned(t, nil, m.queuedReaders...)
	m.readers, m.queuedReaders = m.readers+len(m.queuedReaders), nil
}

func (m *model) check(t *rapid.T) {
	switch {
	case len(m.upgraders) > 0 && m.readers == 1:
		locktest.Returned(t, nil, m.upgraders...)
		m.readers, m.writing, m.upgraded, m.upgraders = 0, true, true, nil
	case len(m.queuedWriters) > 0 && m.readers == 0 && !m.writing:
		locktest.Returned(t, nil, m.queuedWriters[0])
		m.writing, m.queuedWriters = true, m.queuedWriters[1:]
	case !m.stopsReaders():
		m.admitReaders(t)
	}
	queued := slices.Concat(m.queuedReaders, m.queuedWriters, m.upgraders)
	locktest.Blocked(t, queued...)
	require.Equal(t, len(queued), m.lock.Waiting())
}

func (m *model) endWrite(t *rapid.T, end func(), keep int) {
	locktest.Need(t, m.writing)
	end()
	if m.policy == readerPriority || m.policy == phaseFair && !m.upgraded {
		m.admitReaders(t)
	}
	m.writing, m.upgraded, m.readers = false, false, m.readers+keep
}

func (m *model) release(t *rapid.T) {
	if m.writing {
		m.endWrite(t, m.lock.Unlock, 0)
		return
	}
	locktest.Need(t, m.readers > len(m.upgraders))
	m.lock.RUnlock()
	m.readers--
}

func (m *model) upgrade(t *rapid.T) {
	u, ok := m.lock.(upgrader)
	locktest.Need(t, ok && m.readers > len(m.upgraders))
	if c := locktest.Start(u.Upgrade); len(m.upgraders) > 0 {
		locktest.Returned(t, rwlock.ErrUpgradeConflict, c)
	} else {
		m.upgraders = append(m.upgraders, c)
	}
}

func cancelOneOf(queue *[]*locktest.Call) func(*rapid.T) {
	return func(t *rapid.T) {
		i := locktest.Pick(t, len(*queue))
		(*queue)[i].Cancel()
		locktest.Returned(t, context.Canceled, (*queue)[i])
		*queue = slices.Delete(*queue, i, i+1)
	}
}

func TestModel(t *testing.T) {
	eachOf(t, ordered, func(t *testing.T, k kind) {
		locktest.Machine(t, func(t *rapid.T) {
			l := k.new()
			m := &model{lock: l, policy: k.policy}
			t.Repeat(map[string]func(*rapid.T){
				"read":  func(*rapid.T) { m.queuedReaders = append(m.queuedReaders, locktest.Start(l.RLockContext)) },
				"write": func(*rapid.T) { m.queuedWriters = append(m.queuedWriters, locktest.Start(l.LockContext)) },
				"try read": func(t *rapid.T) {
					require.Equal(t, !m.stopsReaders(), l.TryRLock())
					if !m.stopsReaders() {
						m.readers++
					}
				},
				"try write": func(t *rapid.T) {
					free := !m.writing && m.readers == 0
					require.Equal(t, free, l.TryLock())
					m.writing = m.writing || free
				},
				"release": m.release, "release again": m.release, "release once more": m.release,
				"upgrade":         m.upgrade,
				"downgrade":       func(t *rapid.T) { m.endWrite(t, l.(downgrader).Downgrade, 1) },
				"cancel reader":   cancelOneOf(&m.queuedReaders),
				"cancel writer":   cancelOneOf(&m.queuedWriters),
				"cancel upgrader": cancelOneOf(&m.upgraders),
				"tick":            func(*rapid.T) { time.Sleep(600 * time.Microsecond) },
				"":                m.check,
			})
			for m.writing || m.readers > 0 {
				m.release(t)
				m.check(t)
			}
			requireIdle(t, l)
		})
	})
}
