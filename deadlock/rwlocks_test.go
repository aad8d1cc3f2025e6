//go:build deadlock

package deadlock_test

import (
	"context"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

type readWriter interface {
	Lock()
	TryLock() bool
	LockContext(context.Context) error
	Unlock()
	RLock()
	TryRLock() bool
	RLockContext(context.Context) error
	RUnlock()
}

func TestRWMutex(t *testing.T) {
	checkReadWriter(t, "rw", func() (readWriter, any) {
		rw := named[rwlock.RWMutex]("rw")
		return rw, rw
	})
}

func TestRWMutexDowngrade(t *testing.T) {
	found, rw := record(t), new(struct{ rwlock.RWMutex })
	rw.Lock()
	rw.Downgrade()
	nest(rw.RLocker())
	rw.RUnlock()
	nest(rw)
	require.Len(t, found.reports, 1)
	require.Equal(t, deadlock.NestedRead, found.reports[0].Kind)
	require.Regexp(t, `^rwlock\.RWMutex #\d+ \(first used at rwlocks_test\.go`, found.reports[0].Steps[0].Holds)
}

// checkReadWriter looks for each kind of finding on a lock that reports call name. fresh
// also returns what Ignore takes.
func checkReadWriter(t *testing.T, name string, fresh func() (rw readWriter, whole any)) {
	for title, c := range map[string]struct {
		play func(t *testing.T, rw readWriter, m *mutex.Mutex)
		want []string
	}{
		"order": {func(_ *testing.T, rw readWriter, m *mutex.Mutex) {
			nest(m, rw)
			rw.RLock()
			nest(m)
			rw.RUnlock()
		}, []string{"Order @>m m>@"}},
		"relock after tries": {func(t *testing.T, rw readWriter, _ *mutex.Mutex) {
			a := newActor(t).do(func() { rw.TryRLock() })
			a.waits(t, rw.LockContext)()
			a.do(rw.RUnlock, func() { rw.TryLock() }, func() { _ = rw.RLockContext(t.Context()) })
		}, []string{"Relock @>@", "Relock @>@"}},
		"nested read behind a writer": {func(t *testing.T, rw readWriter, _ *mutex.Mutex) {
			reader := newActor(t).do(rw.RLock)
			newActor(t).waits(t, rw.LockContext)
			reader.waits(t, rw.RLockContext)
		}, []string{"NestedRead @>@", "Cycle @>@ @>@"}},
		"cycle through a writer who came to the front later": {func(t *testing.T, rw readWriter, m *mutex.Mutex) {
			first, second := newActor(t).do(rw.RLock), newActor(t).do(m.Lock)
			cancel := newActor(t).waits(t, rw.LockContext)
			newActor(t).waits(t, rw.LockContext)
			cancel()
			synctest.Wait()
			second.waits(t, rw.RLockContext)
			first.waits(t, m.LockContext)
		}, []string{"Cycle @>m m>@ @>@"}},
		"contention": {func(_ *testing.T, rw readWriter, m *mutex.Mutex) {
			Each(8, func(id int) {
				for i := range 100 {
					lock, unlock := rw.RLock, rw.RUnlock
					if (id+i)%4 == 0 {
						lock, unlock = rw.Lock, rw.Unlock
					}
					lock()
					nest(m)
					runtime.Gosched()
					unlock()
				}
			})
		}, nil},
	} {
		t.Run(title, func(t *testing.T) {
			for _, ignore := range []bool{false, true} {
				synctest.Test(t, func(t *testing.T) {
					found := record(t)
					rw, whole := fresh()
					var want []string
					if ignore {
						deadlock.Ignore(whole)
					} else {
						for _, text := range c.want {
							want = append(want, strings.ReplaceAll(text, "@", name))
						}
					}
					c.play(t, rw, named[mutex.Mutex]("m"))
					found.expect(t, want...)
				})
			}
		})
	}
	t.Run("stuck", func(t *testing.T) {
		s := newScene(t)
		rw, _ := fresh()
		reader := s.start(rw.RLock)
		s.waits(rw.LockContext)
		s.waits(rw.RLockContext)
		deadlock.SetTimeout(timeout)
		holder := s.next().Steps[1]
		require.Equal(t, []any{reader, name, "ended"}, []any{holder.Goroutine, holder.Holds, holder.State})
		s.silent()
	})
}
