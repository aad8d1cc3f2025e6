package workload

import (
	"context"
	"sync"

	xsemaphore "golang.org/x/sync/semaphore"
)

// deaf adapts a wait that cannot be cancelled.
func deaf(wait func()) func(context.Context) error {
	return func(context.Context) error {
		wait()
		return nil
	}
}

// The peers as queues. Only the last four can be cancelled.
var (
	SyncMutexQueue = Queue{SyncMutex.Name, func(int) Closed {
		l := new(sync.Mutex)
		return held(deaf(l.Lock), l.Unlock, nil)
	}}

	SyncRWMutexQueue = Queue{SyncRWMutex.Name, func(int) Closed {
		l := new(sync.RWMutex)
		return held(deaf(l.Lock), l.Unlock, nil).readMostly(deaf(l.RLock), l.RUnlock)
	}}

	MutexMapQueue = Queue{MutexMap.Name, func(int) Closed {
		l := MutexMap.Locker(nil)
		return held(deaf(l.Lock), l.Unlock, nil)
	}}

	RWMutexMapQueue = Queue{RWMutexMap.Name, func(int) Closed {
		m := newLockMap[sync.RWMutex]()
		e := m.use(0) // it stays, so that a release need not be told its entry
		return held(deaf(func() { m.use(0).lock.Lock() }), func() {
			e.lock.Unlock()
			m.drop(0, e)
		}, nil).readMostly(deaf(func() { m.use(0).lock.RLock() }), func() {
			e.lock.RUnlock()
			m.drop(0, e)
		})
	}}

	SyncCondQueue = Queue{SyncCond.Name, func(int) Closed {
		l, open := new(sync.Mutex), false
		c := sync.NewCond(l)
		return Closed{Wait: func(context.Context, int) error {
			l.Lock()
			defer l.Unlock()
			for !open {
				c.Wait()
			}
			return nil
		}, Open: func() {
			l.Lock()
			defer l.Unlock()
			open = true
			c.Broadcast()
		}}
	}}

	CondBarrierQueue = Queue{CondBarrier.Name, func(waiters int) Closed {
		b := &condBarrier{parties: waiters + 1}
		b.cond.L = &b.mu
		return Closed{Wait: func(ctx context.Context, _ int) error { return deaf(b.await)(ctx) }, Open: b.await}
	}}

	// Only one waiter of each key gets as far as the shared semaphore, so the keys take turns.
	SemaphoreMapQueue = Queue{SemaphoreMap.Name, func(int) Closed {
		all, m := XSemaphoreQueue.New(0), newLockMap[keySemaphore]()
		m.init = func(k *keySemaphore) { k.Weighted = xsemaphore.NewWeighted(1) }
		return Closed{Wait: func(ctx context.Context, id int) error {
			key := id % queueKeys
			e := m.use(key)
			err := e.lock.Acquire(ctx, 1)
			if err == nil {
				err = all.Wait(ctx, id)
				e.lock.Release(1)
			}
			m.drop(key, e)
			return err
		}, Open: all.Open, isLock: true}
	}}

	XSemaphoreQueue = Queue{XSemaphore.Name, func(int) Closed {
		s := xsemaphore.NewWeighted(1)
		return held(func(ctx context.Context) error { return s.Acquire(ctx, 1) }, func() { s.Release(1) }, nil)
	}}

	ChannelQueue = Queue{ChannelLock.Name, func(int) Closed {
		c := make(chan struct{}, 1)
		return held(func(ctx context.Context) error {
			select {
			case c <- struct{}{}:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		}, func() { <-c }, nil)
	}}

	ClosingQueue = Queue{"close+select", func(int) Closed {
		c := make(chan struct{})
		return Closed{Wait: func(ctx context.Context, _ int) error {
			select {
			case <-c:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		}, Open: func() { close(c) }}
	}}
)
