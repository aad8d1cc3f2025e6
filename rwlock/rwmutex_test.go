package rwlock_test

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

func TestRWMutexIsSmall(t *testing.T) {
	if CountsAllocations { // the other builds each add their own notes
		require.LessOrEqual(t, unsafe.Sizeof(rwlock.RWMutex{}), uintptr(48))
	}
}

func eachBarging(t *testing.T, test func(*testing.T, lock)) {
	eachOf(t, barging, func(t *testing.T, k kind) { synctest.Test(t, func(t *testing.T) { test(t, k.new()) }) })
}

func TestOverdueReadersAreNext(t *testing.T) {
	eachBarging(t, func(t *testing.T, l lock) {
		l.Lock()
		w, r := Start(l.LockContext), Start(l.RLockContext)
		time.Sleep(time.Millisecond)
		l.Unlock()
		require.False(t, l.TryLock())
		require.False(t, l.TryRLock(), "the writer is overdue too, and waits only for the reader")
		Returned(t, nil, r)
		Blocked(t, w)
		l.RUnlock()
		Returned(t, nil, w)
	})
}

// If a run of overdue writers went first, the reader would wait out their sections too.
func TestAnUnlockLetsAFreshReaderInBetweenOverdueWriters(t *testing.T) {
	eachBarging(t, func(t *testing.T, l lock) {
		l.Lock()
		first, second := Start(l.LockContext), Start(l.LockContext)
		time.Sleep(time.Millisecond)
		l.Unlock()
		Returned(t, nil, first)
		r := Start(l.RLockContext)
		l.Unlock()
		Returned(t, nil, r)
		Blocked(t, second)
		l.RUnlock()
		Returned(t, nil, second)
	})
}

// The clock stands still, so only the count of losses can end the overtaking.
func TestAReadersLossesAreBounded(t *testing.T) {
	eachBarging(t, func(t *testing.T, l lock) {
		l.Lock()
		r := Start(l.RLockContext)
		for overtakes := 0; ; overtakes++ {
			require.LessOrEqual(t, overtakes, 8)
			if l.Unlock(); !l.TryLock() {
				break
			}
			synctest.Wait()
		}
		Returned(t, nil, r)
	})
}

func TestAWriterThatGivesUpLeavesNoClaim(t *testing.T) {
	eachBarging(t, func(t *testing.T, l lock) {
		l.RLock()
		w := Start(l.LockContext)
		w.Cancel()
		l.RUnlock()
		require.True(t, l.TryLock())
		Returned(t, context.Canceled, w)
	})
}

// A claim that is given up lets others barge, as an Unlock does.
func TestOverdueWaitersAreNextAfterAWriterGivesUp(t *testing.T) {
	for _, reads := range []bool{true, false} {
		eachBarging(t, func(t *testing.T, l lock) {
			l.RLock()
			retries := Start(func(ctx context.Context) (err error) {
				for range 2 {
					ctx, cancel := context.WithTimeout(ctx, time.Second)
					err = l.LockContext(ctx)
					cancel()
				}
				return err
			})
			acquire, release := l.LockContext, l.Unlock
			if reads {
				acquire, release = l.RLockContext, l.RUnlock
			}
			overdue := Start(acquire)
			time.Sleep(time.Second)
			synctest.Wait()
			l.RUnlock()
			Returned(t, nil, overdue)
			Blocked(t, retries)
			release()
			Returned(t, nil, retries)
		})
	}
}

func TestCancelledWaitersReserveNothing(t *testing.T) {
	eachBarging(t, func(t *testing.T, l lock) {
		l.Lock()
		w := Start(l.LockContext)
		time.Sleep(2 * time.Millisecond)
		r := Start(l.RLockContext)
		w.Cancel()
		r.Cancel()
		l.Unlock()
		require.True(t, l.TryLock())
		Returned(t, context.Canceled, w, r)
	})
}

// looseModel promises no order. It checks exclusion, that nobody waits without cause, and
// that a writer who waits only for readers stops new ones.
type looseModel struct {
	lock                         lock
	readers, writers             int
	queuedReaders, queuedWriters []*Call
}

func admitted(t *rapid.T, queue *[]*Call) int {
	before := len(*queue)
	*queue = slices.DeleteFunc(*queue, func(c *Call) bool {
		if c.Done() {
			Returned(t, nil, c)
		}
		return c.Done()
	})
	return before - len(*queue)
}

func (m *looseModel) stopsReaders() bool { return m.writers+len(m.queuedWriters) > 0 }

func (m *looseModel) check(t *rapid.T) {
	m.readers += admitted(t, &m.queuedReaders)
	m.writers += admitted(t, &m.queuedWriters)
	require.True(t, m.writers == 0 || m.writers == 1 && m.readers == 0, "a writer is not alone")
	require.True(t, len(m.queuedWriters) == 0 || m.readers+m.writers > 0, "a writer waits for nobody")
	require.True(t, len(m.queuedReaders) == 0 || m.stopsReaders(), "a reader waits for nobody")
	require.Equal(t, len(m.queuedReaders)+len(m.queuedWriters), m.lock.Waiting())
}

func (m *looseModel) release(t *rapid.T) {
	if Need(t, m.readers+m.writers > 0); m.writers > 0 {
		m.lock.Unlock()
		m.writers--
	} else {
		m.lock.RUnlock()
		m.readers--
	}
}

func TestBargingModel(t *testing.T) {
	eachOf(t, barging, func(t *testing.T, k kind) {
		Machine(t, func(t *rapid.T) {
			l := k.new()
			m := &looseModel{lock: l}
			t.Repeat(map[string]func(*rapid.T){
				"read": func(t *rapid.T) {
					c := Start(l.RLockContext)
					require.Equal(t, !m.stopsReaders(), c.Done())
					m.queuedReaders = append(m.queuedReaders, c)
				},
				"write": func(*rapid.T) { m.queuedWriters = append(m.queuedWriters, Start(l.LockContext)) },
				"try read": func(t *rapid.T) {
					if require.Equal(t, !m.stopsReaders(), l.TryRLock()); !m.stopsReaders() {
						m.readers++
					}
				},
				"try write": func(t *rapid.T) {
					free := m.readers+m.writers == 0
					if require.Equal(t, free, l.TryLock()); free {
						m.writers++
					}
				},
				"release": m.release, "release again": m.release, "release once more": m.release,
				"downgrade": func(t *rapid.T) {
					d, ok := l.(downgrader)
					Need(t, ok && m.writers > 0)
					d.Downgrade()
					m.readers, m.writers = 1, 0
				},
				"cancel reader": cancelOneOf(&m.queuedReaders),
				"cancel writer": cancelOneOf(&m.queuedWriters),
				"tick":          func(*rapid.T) { time.Sleep(600 * time.Microsecond) },
				"":              m.check,
			})
			for m.readers+m.writers > 0 {
				m.release(t)
				m.check(t)
			}
			requireIdle(t, l)
		})
	})
}
