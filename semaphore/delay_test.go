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
		old := []*Call{ranked(s, 1, -1), ranked(s, 1, 0), ranked(s, 1, 1)}
		stand()
		Blocked(t, old...)
		young := acquire(s, 1)
		Returned(t, semaphore.ErrOverloaded, old...)
		time.Sleep(target)
		Blocked(t, acquire(s, 1), young)
		require.EqualValues(t, 3, s.Stats().Refused)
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

// The model says when a refusal is allowed and when it is due, and leaves the rest open.
func TestDelayModel(t *testing.T) {
	const size = 2
	Machine(t, func(t *rapid.T) {
		s := semaphore.NewWeighted(size)
		defer s.Close()
		s.SetMaxDelay(target)
		var queue []rankedCall
		var inUse int64
		idle, empty := time.Now(), time.Now() // the last times that a permit, or the queue, was
		settle := func(t *rapid.T, decides bool) {
			synctest.Wait()
			queue = slices.DeleteFunc(queue, func(c rankedCall) bool {
				old := time.Since(c.since) > target
				switch {
				case !c.Done():
					require.False(t, decides && old && time.Since(empty) >= 20*target, "it should have been shed")
				case c.Err() == nil:
					inUse++
				default:
					require.Equal(t, semaphore.ErrOverloaded, c.Err())
					require.True(t, decides && old && time.Since(idle) >= 20*target, "it should not have been shed")
					require.EqualValues(t, size, s.InUse(), "it was shed, and a permit is idle")
				}
				return c.Done()
			})
			require.Equal(t, inUse, s.InUse())
			require.True(t, inUse == size || len(queue) == 0)
			if inUse < size {
				idle = time.Now()
			}
			if len(queue) == 0 {
				empty = time.Now()
			}
		}
		arrive := func(t *rapid.T) {
			rank := Pick(t, 3) - 1
			queue = append(queue, rankedCall{ranked(s, 1, rank), 1, rank, time.Now()})
			settle(t, true)
		}
		t.Repeat(map[string]func(*rapid.T){
			"arrive": arrive, "arrive again": arrive,
			"release": func(t *rapid.T) {
				Need(t, inUse > 0)
				s.Release(1)
				inUse--
				settle(t, true)
			},
			"tick": func(t *rapid.T) {
				time.Sleep(rapid.SampledFrom([]time.Duration{12 * target, target, target / 2}).Draw(t, "time"))
				settle(t, false)
			},
		})
	})
}
