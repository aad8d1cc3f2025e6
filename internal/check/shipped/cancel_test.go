package shipped

import (
	"context"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A blocked is a call that waits until release has been called.
type blocked struct {
	wait    func(context.Context) error
	release func()
}

func blockedOnRWLock(l rwLock) blocked {
	upgrader, upgrades := l.(interface{ Upgrade(context.Context) error })
	switch n := rand.N(4); {
	case n == 0 && upgrades:
		l.RLock()
		l.RLock()
		return blocked{upgrader.Upgrade, l.RUnlock}
	case n <= 1:
		l.RLock()
		return blocked{l.LockContext, l.RUnlock}
	}
	l.Lock()
	return blocked{[]func(context.Context) error{l.LockContext, l.RLockContext}[rand.N(2)], l.Unlock}
}

func blockedOnBox(t *testing.T) blocked {
	b := mailbox.New[int](1)
	send := func(ctx context.Context) error { return b.Send(ctx, 1) }
	receive := []func(context.Context) error{
		func(ctx context.Context) error { _, err := b.Receive(ctx); return err },
		func(ctx context.Context) error { _, err := b.ReceiveMany(ctx, make([]int, 2)); return err },
		func(ctx context.Context) error {
			_, err := b.ReceiveIf(ctx, func(int) bool { return true })
			return err
		},
	}[rand.N(3)]
	if rand.N(2) == 0 {
		return blocked{receive, func() { check(t, send(forever) == nil, "Send failed") }}
	}
	check(t, send(forever) == nil, "Send failed")
	return blocked{send, func() { check(t, receive(forever) == nil, "a receive failed") }}
}

func anyBlocked(t *testing.T) blocked {
	switch rand.N(8) {
	case 0:
		m := new(mutex.Mutex)
		m.Lock()
		return blocked{m.LockContext, m.Unlock}
	case 1:
		s := []counting{semaphore.NewCounting(0), semaphore.NewStrong(0), semaphore.NewBinary(false)}[rand.N(3)]
		return blocked{s.WaitContext, s.Signal}
	case 2:
		l := barrier.NewLatch(1)
		return blocked{l.Await, l.CountDown}
	case 3, 4:
		return blockedOnBox(t)
	}
	return blockedOnRWLock([]rwLock{new(rwlock.RWMutex), new(rwlock.RWMutex), new(rwlock.PhaseFair), new(rwlock.Sharded), new(oneKey)}[rand.N(5)])
}

// A waiter sleeps in another way while the mutex profile is on.
func sometimesProfile(t *testing.T) {
	old := runtime.SetMutexProfileFraction(rand.N(2))
	t.Cleanup(func() { runtime.SetMutexProfileFraction(old) })
}

func TestAReleaseEndsAWait(t *testing.T) {
	sometimesProfile(t)
	b := anyBlocked(t)
	together(2, func(i int) {
		if i == 0 {
			check(t, b.wait(t.Context()) == nil, "the wait failed")
			return
		}
		dawdle()
		b.release()
	})
}

func TestACancellationThatComesFirstWins(t *testing.T) {
	sometimesProfile(t)
	b := anyBlocked(t)
	ctx, cancel := context.WithCancel(forever)
	defer cancel()
	together(2, func(i int) {
		if i == 0 {
			check(t, b.wait(ctx) != nil, "the wait succeeded")
			return
		}
		dawdle()
		cancel()
		if rand.N(4) > 0 {
			b.release()
		}
	})
}

func TestCloseEndsEveryWait(t *testing.T) {
	b := mailbox.New[int](0)
	wait := []func() error{
		func() error { return b.Send(forever, 1) },
		func() error { _, err := b.ReceiveMany(forever, make([]int, 2)); return err },
	}[rand.N(2)]
	together(3, func(i int) {
		if i == 0 {
			dawdle()
			b.Close()
		} else {
			check(t, wait() != nil, "a call succeeded alone")
		}
	})
}
