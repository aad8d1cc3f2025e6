//go:build explore

package explore_test

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/cerrojo-go/cerrojo/barrier"
	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/mailbox"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// parkingPrograms are those of testdata/schedules-v2-parking*.txt. A schedule counts their
// steps, so they must never change: add a new one instead.
var parkingPrograms = map[string]program{
	"Mutex":              logged(func(s *story) { exclusive(s, new(mutex.Mutex)) }),
	"Mutex-in-a-row":     logged(inARow),
	"Keyed":              logged(keyedLocks),
	"Keyed-LockAll":      logged(keySets),
	"LockAll":            logged(lockSets),
	"Cond":               logged(condQueue),
	"RWMutex":            logged(func(s *story) { readersAndWriters(s, new(rwlock.RWMutex)) }),
	"RWMutex-writers":    logged(func(s *story) { exclusive(s, new(rwlock.RWMutex)) }),
	"RWMutex-Downgrade":  logged(func(s *story) { downgrades(s, new(rwlock.RWMutex)) }),
	"PhaseFair":          logged(func(s *story) { readersAndWriters(s, new(rwlock.PhaseFair)) }),
	"PhaseFair-writers":  logged(func(s *story) { exclusive(s, new(rwlock.PhaseFair)) }),
	"PhaseFair-Upgrade":  logged(upgrades),
	"ReaderPriority":     logged(func(s *story) { readersAndWriters(s, new(rwlock.ReaderPriority)) }),
	"WriterPriority":     logged(func(s *story) { readersAndWriters(s, new(rwlock.WriterPriority)) }),
	"Sharded":            logged(func(s *story) { readersAndWriters(s, new(rwlock.Sharded)) }),
	"RWKeyed":            logged(keyedReaders),
	"Seq":                logged(seqWriters),
	"Weighted":           logged(func(s *story) { weights(s, func(*semaphore.Weighted) {}) }),
	"Weighted-waiting":   logged(func(s *story) { weights(s, func(w *semaphore.Weighted) { w.SetMaxWaiting(1) }) }),
	"Weighted-delay":     logged(func(s *story) { weights(s, func(w *semaphore.Weighted) { w.SetMaxDelay(time.Hour) }) }),
	"Weighted-Close":     logged(resizeAndClose),
	"Counting":           logged(func(s *story) { permits(s, semaphore.NewCounting(1)) }),
	"Counting-as-signal": logged(func(s *story) { signals(s, semaphore.NewCounting(0)) }),
	"Binary":             logged(func(s *story) { permits(s, semaphore.NewBinary(true)) }),
	"Strong":             logged(func(s *story) { permits(s, semaphore.NewStrong(1)) }),
	"Strong-as-signal":   logged(func(s *story) { signals(s, semaphore.NewStrong(0)) }),
	"Mesa":               logged(func(s *story) { conditions(s, monitor.Mesa) }),
	"Hoare":              logged(func(s *story) { conditions(s, monitor.Hoare) }),
	"SignalAndWait":      logged(func(s *story) { conditions(s, monitor.SignalAndWait) }),
	"Region":             logged(region),
	"Box-0":              logged(func(s *story) { messages(s, 0) }),
	"Box-1":              logged(func(s *story) { messages(s, 1) }),
	"Box-select":         logged(selective),
	"Cyclic":             logged(cyclicRounds),
	"Latch":              logged(latched),
	"Phaser":             logged(phases),
}

type contextLocker interface {
	sync.Locker
	LockContext(context.Context) error
	TryLock() bool
}

type contextRWLocker interface {
	contextLocker
	RLock()
	RLockContext(context.Context) error
	RUnlock()
	Downgrade()
}

func exclusive(s *story, l contextLocker) {
	s.twice("ABC", l.Lock, l.Unlock)
	s.impatient("D", l.LockContext, l.Unlock)
	s.Go("T", func() {
		if l.TryLock() {
			s.note("T")
			l.Unlock()
		}
	})
}

func inARow(s *story) {
	var outer, inner mutex.Mutex
	s.twice("AB", func() { outer.Lock(); inner.Lock(); outer.Unlock() }, inner.Unlock)
	s.twice("C", func() { inner.Lock(); inner.Unlock(); outer.Lock() }, outer.Unlock)
}

func keyedLocks(s *story) {
	var k mutex.Keyed[int]
	s.twice("ABC", func() { k.Lock(1) }, func() { k.Unlock(1) })
	s.twice("D", func() { k.Lock(2) }, func() { k.Unlock(2) })
	s.impatient("E", func(ctx context.Context) error { return k.LockContext(ctx, 1) }, func() { k.Unlock(1) })
}

func keySets(s *story) {
	var k mutex.Keyed[int]
	all := func(ctx context.Context, name string, keys ...int) {
		if unlock, err := k.LockAll(ctx, keys...); s.got(name, err) {
			unlock()
		}
	}
	s.Go("A", func() { all(s.live, "A", 1, 2) })
	s.Go("B", func() { all(s.live, "B", 2, 1) })
	s.Go("C", func() { all(s.ctx, "C", 3, 2) })
	s.twice("D", func() { k.Lock(2) }, func() { k.Unlock(2) })
}

func lockSets(s *story) {
	var a, b, c mutex.Mutex
	all := func(ctx context.Context, name string, locks ...deadlock.Locker) {
		if unlock, err := deadlock.LockAll(ctx, locks...); s.got(name, err) {
			unlock()
		}
	}
	s.Go("A", func() { all(s.live, "A", &a, &b) })
	s.Go("B", func() { all(s.live, "B", &b, &a) })
	s.Go("C", func() { all(s.ctx, "C", &c, &b) })
	s.twice("D", b.Lock, b.Unlock)
}

func condQueue(s *story) {
	var mu mutex.Mutex
	c, items := mutex.NewCond(&mu), 0
	s.each("AB", func(name string) {
		mu.Lock()
		for items == 0 {
			c.Wait()
		}
		items--
		s.note(name)
		mu.Unlock()
	})
	s.Go("C", func() { mu.Lock(); s.got("C", c.WaitContext(s.ctx)); mu.Unlock() })
	s.Go("P", func() {
		mu.Lock()
		items++
		c.Signal()
		mu.Unlock()
		mu.Lock()
		items++
		mu.Unlock()
		c.Broadcast()
	})
}

func readersAndWriters(s *story, l contextRWLocker) {
	s.twice("AB", l.Lock, l.Unlock)
	s.twice("rs", l.RLock, l.RUnlock)
	s.impatient("C", l.LockContext, l.Unlock)
	s.impatient("t", l.RLockContext, l.RUnlock)
}

func downgrades(s *story, l contextRWLocker) {
	s.twice("AB", func() { l.Lock(); l.Downgrade() }, l.RUnlock)
	s.twice("r", l.RLock, l.RUnlock)
	s.impatient("C", l.LockContext, l.Unlock)
}

func upgrades(s *story) {
	var l rwlock.PhaseFair
	s.each("uv", func(name string) {
		l.RLock()
		if s.got(name, l.Upgrade(s.ctx)) {
			l.Downgrade()
		}
		l.RUnlock()
	})
	s.twice("A", l.Lock, l.Unlock)
	s.twice("r", l.RLock, l.RUnlock)
}

func keyedReaders(s *story) {
	var k rwlock.Keyed[int]
	s.twice("AB", func() { k.Lock(1) }, func() { k.Unlock(1) })
	s.twice("r", func() { k.RLock(1) }, func() { k.RUnlock(1) })
	s.impatient("t", func(ctx context.Context) error { return k.RLockContext(ctx, 1) }, func() { k.RUnlock(1) })
}

func seqWriters(s *story) {
	var seq rwlock.Seq[[2]int]
	s.each("ABC", func(name string) { seq.Update(func(v *[2]int) { s.note(name); v[0]++; v[1]-- }) })
	s.Go("D", func() { seq.Store([2]int{7, -7}) })
	s.Go("r", func() { s.note(seq.Load()[0]); s.note(seq.Load()[1]) })
}

func weights(s *story, bound func(*semaphore.Weighted)) {
	w := semaphore.NewWeighted(2)
	bound(w)
	use := func(ctx context.Context, name string, n int64, rank int) {
		if s.got(name, w.AcquirePriority(ctx, n, rank)) {
			w.Release(n)
		}
	}
	s.each("AB", func(name string) {
		for range 2 {
			if s.got(name, w.Acquire(s.live, 1)) {
				w.Release(1)
			}
		}
	})
	s.Go("C", func() { use(s.live, "C", 2, 0); use(s.live, "C", 2, 0) })
	s.Go("D", func() { use(s.ctx, "D", 2, 0) })
	s.Go("E", func() { use(s.live, "E", 1, -1) })
}

func resizeAndClose(s *story) {
	w := semaphore.NewWeighted(1)
	s.each("ABC", func(name string) {
		s.got(name, w.Do(s.live, 1, func() error { s.note(name, "+"); return nil }))
	})
	s.Go("T", func() {
		if w.TryAcquire(1) {
			s.note("T")
			w.Release(1)
		}
	})
	s.Go("owner", func() { w.Resize(2); s.note(w.InUse(), "/", w.Waiting()); w.Close() })
}

type dijkstraSemaphore interface {
	Wait()
	WaitContext(context.Context) error
	Signal()
}

func permits(s *story, sem dijkstraSemaphore) {
	s.twice("ABC", sem.Wait, sem.Signal)
	s.impatient("D", sem.WaitContext, sem.Signal)
}

func signals(s *story, sem dijkstraSemaphore) {
	s.twice("AB", sem.Wait, func() {})
	s.impatient("C", sem.WaitContext, sem.Signal)
	s.each("PQ", func(string) { sem.Signal(); sem.Signal() })
}

func conditions(s *story, d monitor.Discipline) {
	m, items := monitor.New(d), 0
	c := m.NewCond()
	s.each("AB", func(name string) {
		m.Enter()
		for items == 0 {
			c.Wait()
		}
		items--
		s.note(name)
		m.Exit()
	})
	s.Go("C", func() { m.Do(func() { s.got("C", c.WaitPriority(s.ctx, 1)) }) })
	s.impatient("D", m.EnterContext, m.Exit)
	s.twice("P", func() { m.Enter(); items++; c.Signal() }, m.Exit)
}

func region(s *story) {
	r := monitor.NewRegion(0)
	positive := func(n *int) bool { return *n > 0 }
	s.each("AB", func(name string) { s.got(name, r.When(s.live, positive, func(n *int) { *n-- })) })
	s.Go("C", func() { s.got("C", r.When(s.ctx, positive, func(*int) {})) })
	s.each("PQ", func(name string) { r.Do(func(n *int) { *n++; s.note(name) }) })
}

func messages(s *story, capacity int) {
	box := mailbox.New[string](capacity)
	receive := func(ctx context.Context, name string) bool {
		v, err := box.Receive(ctx)
		return s.got(name+v, err)
	}
	s.Go("A", func() { s.got("A", box.Send(s.live, "1")); s.got("A", box.Send(s.live, "2")); box.Close() })
	s.Go("B", func() { s.got("B", box.Send(s.live, "3")) })
	s.Go("C", func() { s.got("C", box.Send(s.ctx, "4")) })
	s.Go("r", func() {
		for receive(s.live, "r") {
		}
	})
	s.Go("t", func() { receive(s.ctx, "t") })
}

func selective(s *story) {
	box := mailbox.New[int](2)
	s.Go("A", func() {
		for i := range 4 {
			s.got("A", box.Send(s.live, i+1))
		}
		box.Close()
	})
	s.Go("e", func() {
		v, err := box.ReceiveIf(s.ctx, func(v int) bool { return v%2 == 0 })
		s.got(fmt.Sprint("e", v), err)
	})
	s.Go("m", func() {
		for more := true; more; {
			var into [2]int
			_, err := box.ReceiveMany(s.live, into[:])
			more = s.got(fmt.Sprintf("m%d%d", into[0], into[1]), err)
		}
	})
}

func cyclicRounds(s *story) {
	c := barrier.NewCyclic(3, func() error { s.note("action"); return nil })
	await := func(ctx context.Context, name string) {
		arrival, err := c.Await(ctx)
		s.got(fmt.Sprint(name, arrival), err)
	}
	s.each("AB", func(name string) { await(s.live, name); await(s.live, name) })
	s.Go("C", func() { await(s.live, "C"); await(s.ctx, "C") })
}

func latched(s *story) {
	l := barrier.NewLatch(2)
	s.each("AB", func(name string) { s.got(name, l.Await(s.live)) })
	s.impatient("C", l.Await, func() {})
	s.each("PQ", func(name string) { s.note(name); l.CountDown() })
}

func phases(s *story) {
	p := barrier.NewPhaser(3)
	s.each("AB", func(name string) {
		for range 2 {
			s.got(name, p.Await(s.live, p.Arrive()))
		}
	})
	s.Go("C", func() {
		phase := p.Arrive()
		if !s.got("C", p.Await(s.ctx, phase)) {
			s.got("C", p.Await(s.live, phase))
		}
		s.note(p.Leave())
	})
}
