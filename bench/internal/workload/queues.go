package workload

import (
	"context"
	"math/rand/v2"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A Queue is a primitive that a crowd of goroutines waits on. Its name is that of a
// Lock, and after a + the way in which it is waited on, if there are several.
type Queue struct {
	Name string
	New  func(waiters int) Closed
}

// A Closed is such a primitive before it lets anybody through. After Open, all its waiters get through.
type Closed struct {
	Wait    func(ctx context.Context, id int) error
	Open    func()
	Waiting func() int // a peer has none
	isLock  bool       // a waiter takes it and gives it back, and so may come again
}

// held takes a lock, and returns it as a Closed.
func held(lock func(context.Context) error, unlock func(), waiting func() int) Closed {
	must(lock(context.Background()))
	return Closed{func(ctx context.Context, _ int) error { return visit(ctx, lock, unlock) }, unlock, waiting, true}
}

func visit(ctx context.Context, lock func(context.Context) error, unlock func()) error {
	err := lock(ctx)
	if err == nil {
		unlock()
	}
	return err
}

// readMostly has nine in ten of c's waiters only read. The first writes.
func (c Closed) readMostly(rlock func(context.Context) error, runlock func()) Closed {
	write := c.Wait
	c.Wait = func(ctx context.Context, id int) error {
		if id%10 == 0 {
			return write(ctx, id)
		}
		return visit(ctx, rlock, runlock)
	}
	return c
}

// A contextRW is one of our reader-writer locks.
type contextRW interface {
	LockContext(context.Context) error
	RLockContext(context.Context) error
	Unlock()
	RUnlock()
	Waiting() int
}

// oneKey is a key of a keyed lock as a contextRW.
type oneKey struct{ rwlock.Keyed[int] }

func (k *oneKey) LockContext(ctx context.Context) error  { return k.Keyed.LockContext(ctx, 0) }
func (k *oneKey) RLockContext(ctx context.Context) error { return k.Keyed.RLockContext(ctx, 0) }
func (k *oneKey) Unlock()                                { k.Keyed.Unlock(0) }
func (k *oneKey) RUnlock()                               { k.Keyed.RUnlock(0) }

// An RWQueue is a reader-writer lock that a writer holds. In Read, a reader holds it and only writers wait.
type RWQueue struct {
	Queue
	Read Queue
}

func rwQueue[T any, P interface {
	*T
	contextRW
}](name string) RWQueue {
	return RWQueue{Queue{name, func(int) Closed {
		l := P(new(T))
		return held(l.LockContext, l.Unlock, l.Waiting).readMostly(l.RLockContext, l.RUnlock)
	}}, Queue{name + "+read", func(int) Closed {
		l := P(new(T))
		c := held(l.RLockContext, l.RUnlock, l.Waiting)
		c.Wait = func(ctx context.Context, _ int) error { return visit(ctx, l.LockContext, l.Unlock) }
		return c
	}}}
}

func weighted(s *semaphore.Weighted) Closed {
	return held(func(ctx context.Context) error { return s.Acquire(ctx, 1) }, func() { s.Release(1) }, s.Waiting)
}

// mesaQueue has its waiters wait on a condition until a flag is set.
func mesaQueue(name string, wait func(*monitor.Cond, context.Context) error) Queue {
	return Queue{name, func(int) Closed {
		m, open := monitor.New(monitor.Mesa), false
		c := m.NewCond()
		return Closed{Wait: func(ctx context.Context, _ int) (err error) {
			m.Enter()
			defer m.Exit()
			for !open && err == nil {
				err = wait(c, ctx)
			}
			return err
		}, Open: func() {
			m.Enter()
			defer m.Exit()
			open = true
			c.Broadcast()
		}, Waiting: c.Waiting}
	}}
}

// queueKeys is how many keys the waiters of a limiter share.
const queueKeys = 64

// Our primitives as queues.
var (
	MutexQueue = Queue{Mutex.Name, func(int) Closed {
		l := new(mutex.Mutex)
		return held(l.LockContext, l.Unlock, l.Waiting)
	}}

	KeyedQueue = Queue{Keyed.Name, func(int) Closed {
		l := new(mutex.Keyed[int])
		return held(func(ctx context.Context) error { return l.LockContext(ctx, 0) }, func() { l.Unlock(0) }, l.Waiting)
	}}

	RWQueues = []RWQueue{
		rwQueue[rwlock.RWMutex](RWMutex.Name), rwQueue[rwlock.PhaseFair](PhaseFair.Name), rwQueue[rwlock.ReaderPriority](ReaderPriority.Name),
		rwQueue[rwlock.WriterPriority](WriterPriority.Name), rwQueue[rwlock.Sharded](Sharded.Name),
	}
	RWKeyedQueue = rwQueue[oneKey](RWKeyed.Name)

	WeightedQueue = Queue{Weighted.Name, func(int) Closed { return weighted(semaphore.NewWeighted(1)) }}

	RankedWeightedQueue = Queue{Weighted.Name + "+ranks", func(int) Closed {
		s := semaphore.NewWeighted(1)
		c := weighted(s)
		c.Wait = func(ctx context.Context, id int) error {
			return visit(ctx, func(ctx context.Context) error { return s.AcquirePriority(ctx, 1, id%3-1) }, c.Open)
		}
		return c
	}}

	FairQueue = Queue{Fair.Name, func(int) Closed {
		s := semaphore.NewFair[int](1)
		c := held(func(ctx context.Context) error { return s.Acquire(ctx, -1, 1) }, func() { s.Release(-1, 1) }, s.Waiting)
		c.Wait = func(ctx context.Context, id int) error {
			return s.Do(ctx, id%queueKeys, 1, func() error { return nil })
		}
		return c
	}}

	CountingQueue = Queue{Counting.Name, func(int) Closed {
		s := semaphore.NewCounting(1)
		return held(s.WaitContext, s.Signal, s.Waiting)
	}}

	StrongQueue = Queue{Strong.Name, func(int) Closed {
		s := semaphore.NewStrong(1)
		return held(s.WaitContext, s.Signal, s.Waiting)
	}}

	BinaryQueue = Queue{Binary.Name, func(int) Closed {
		s := semaphore.NewBinary(true)
		return held(s.WaitContext, s.Signal, s.Waiting)
	}}

	CondQueue = Queue{Cond.Name, func(int) Closed {
		l, open := new(mutex.Mutex), false
		c := mutex.NewCond(l)
		return Closed{Wait: func(ctx context.Context, _ int) (err error) {
			l.Lock()
			defer l.Unlock()
			for !open && err == nil {
				err = c.WaitContext(ctx)
			}
			return err
		}, Open: func() {
			l.Lock()
			defer l.Unlock()
			open = true
			c.Broadcast()
		}, Waiting: c.Waiting}
	}}

	EntryQueue = Queue{Mesa.Name + "+entry", func(int) Closed {
		m := monitor.New(monitor.Mesa)
		return held(m.EnterContext, m.Exit, m.Waiting)
	}}

	MesaQueue       = mesaQueue(Mesa.Name, (*monitor.Cond).WaitContext)
	RankedMesaQueue = mesaQueue(Mesa.Name+"+ranks", func(c *monitor.Cond, ctx context.Context) error { return c.WaitPriority(ctx, rand.Int()) })

	RegionQueue = Queue{Region.Name, func(int) Closed {
		r := monitor.NewRegion(false)
		return Closed{Wait: func(ctx context.Context, _ int) error {
			return r.When(ctx, func(open *bool) bool { return *open }, func(*bool) {})
		}, Open: func() { r.Do(func(open *bool) { *open = true }) }, Waiting: r.Waiting}
	}}

	// A box with one place is a lock, for which either its senders or its receivers queue.
	SendQueue = Queue{Box.Name + "+send", func(int) Closed {
		b := mailbox.New[int](1)
		return held(func(ctx context.Context) error { return b.Send(ctx, 0) }, func() {
			_, err := b.Receive(context.Background())
			must(err)
		}, b.Waiting)
	}}

	ReceiveQueue = Queue{Box.Name + "+receive", func(int) Closed {
		b := mailbox.New[int](1)
		put := func() { must(b.Send(context.Background(), 0)) }
		put()
		return held(func(ctx context.Context) error {
			_, err := b.Receive(ctx)
			return err
		}, put, b.Waiting)
	}}

	CyclicQueue = Queue{Cyclic.Name, func(waiters int) Closed {
		b := barrier.NewCyclic(waiters+1, nil)
		await := func(ctx context.Context, _ int) error {
			_, err := b.Await(ctx)
			return err
		}
		return Closed{Wait: await, Open: func() { must(await(context.Background(), waiters)) }, Waiting: b.Waiting}
	}}

	PhaserQueue = Queue{Phaser.Name, func(waiters int) Closed {
		p := barrier.NewPhaser(waiters + 1)
		return Closed{Wait: func(ctx context.Context, _ int) error { return p.Await(ctx, p.Arrive()) }, Open: func() { p.Arrive() }, Waiting: p.Waiting}
	}}

	WaitGroupQueue = Queue{Tasks.Name, func(int) Closed {
		g := new(barrier.WaitGroup)
		g.Add(1)
		return Closed{Wait: func(ctx context.Context, _ int) error { return g.WaitContext(ctx) }, Open: g.Done, Waiting: g.Waiting}
	}}

	FlightQueue = Queue{Flight.Name, func(int) Closed {
		f, load := new(mutex.Flight[int, int]), ClosingQueue.New(0)
		return Closed{Wait: func(ctx context.Context, _ int) error {
			_, err := f.Do(ctx, 0, func(ctx context.Context) (int, error) { return 0, load.Wait(ctx, 0) })
			return err
		}, Open: load.Open, Waiting: f.Waiting}
	}}

	LatchQueue = Queue{Latch.Name, func(int) Closed {
		l := barrier.NewLatch(1)
		return Closed{Wait: func(ctx context.Context, _ int) error { return l.Await(ctx) }, Open: l.CountDown, Waiting: l.Waiting}
	}}
)
