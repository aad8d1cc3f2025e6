//go:build deadlock

package deadlock_test

import (
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/deadlock"
	. "github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

func ignored[T any]() *T {
	l := named[T]("ignored")
	deadlock.Ignore(l)
	return l
}

func TestIgnoredLockIsInNoFinding(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		found, rw, m, k := record(t), ignored[rwlock.PhaseFair](), new(mutex.Mutex), ignored[mutex.Keyed[int]]()
		nest(rw.RLocker(), rw.RLocker())
		nest(rw, m)
		nest(m, rw)
		k.Lock(1)
		nest(m)
		k.Unlock(1)
		m.Lock()
		k.Lock(1)
		m.Unlock()

		x, y := newActor(t).do(rw.Lock), newActor(t).do(m.Lock)
		x.waits(t, rw.LockContext)()
		x.waits(t, m.LockContext)()
		cancel := y.waits(t, rw.RLockContext)
		x.waits(t, m.LockContext) // each of the two closes the cycle once
		cancel()
		y.waits(t, rw.LockContext)
		found.expect(t)
	})
	require.Contains(t, Recovered(func() { deadlock.Ignore(new(sync.Mutex)) }), "deadlock: Ignore of a *sync.Mutex")
	require.Contains(t, Recovered(func() { deadlock.Ignore(nil) }), "deadlock: Ignore of a <nil>")
}

func TestIgnoredLockHidesNoOtherFinding(t *testing.T) {
	found := record(t)
	a, b, c, d, late := named[mutex.Mutex]("a"), named[mutex.Mutex]("b"), named[mutex.Mutex]("c"), named[mutex.Mutex]("d"), new(mutex.Mutex)
	nest(a, late)
	nest(late, d) // the shortest way from a to d
	nest(a, b)
	nest(b, c)
	nest(c, d)
	deadlock.Ignore(late)
	nest(d, a)
	found.expect(t, "Order d>a a>b b>c c>d")

	x, y := named[mutex.Mutex]("x"), named[mutex.Mutex]("y")
	chain := []sync.Locker{x}
	for range 40 {
		chain = append(chain, ignored[mutex.Mutex]())
	}
	nest(append(chain, y)...)
	nest(y, x)
	found.expect(t, "Order y>x x>y")
}
