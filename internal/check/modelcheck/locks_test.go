//go:build explore

package modelcheck_test

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/cerrojo-go/cerrojo/atomicx"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/rwlock"
	"github.com/cerrojo-go/cerrojo/semaphore"
	"github.com/cerrojo-go/cerrojo/spinlock"
	"github.com/cerrojo-go/cerrojo/spinlock/classic"
)

func numbered(l interface {
	Lock(int)
	Unlock(int)
},
) locktest.Lock {
	return locktest.Lock{Lock: l.Lock, Unlock: l.Unlock}
}

func ofOne(s interface {
	Wait()
	WaitContext(context.Context) error
	TryWait() bool
	Signal()
	Waiting() int
},
) locktest.Lock {
	return locktest.Lock{
		Lock: func(int) { s.Wait() }, Unlock: func(int) { s.Signal() }, TryLock: func(int) bool { return s.TryWait() },
		LockContext: s.WaitContext, Waiting: s.Waiting,
	}
}

func door(d monitor.Discipline) locktest.Lock {
	m := monitor.New(d)
	return locktest.Lock{
		Lock: func(int) { m.Enter() }, Unlock: func(int) { m.Exit() }, TryLock: func(int) bool { return m.TryEnter() },
		LockContext: m.EnterContext, Waiting: m.Waiting,
	}
}

func keyed(int) locktest.Lock {
	k := new(mutex.Keyed[int])
	return locktest.Lock{
		Lock: func(int) { k.Lock(7) }, Unlock: func(int) { k.Unlock(7) }, TryLock: func(int) bool { return k.TryLock(7) },
		LockContext: func(ctx context.Context) error { return k.LockContext(ctx, 7) }, Waiting: k.Waiting,
	}
}

func weighted(int) locktest.Lock {
	s := semaphore.NewWeighted(3)
	acquire := func(ctx context.Context) error { return s.Acquire(ctx, 2) }
	return locktest.Lock{
		Lock: func(int) { _ = acquire(context.Background()) }, Unlock: func(int) { s.Release(2) },
		TryLock: func(int) bool { return s.TryAcquire(2) }, LockContext: acquire, Waiting: s.Waiting,
	}
}

// The write lock is the same under every policy, so one stands for the three.
var locks = map[string]locktest.Subject{
	"TAS":       {New: locktest.Zero[spinlock.TAS]},
	"CAS":       {New: locktest.Zero[spinlock.CAS]},
	"Ticket":    {New: locktest.Zero[spinlock.Ticket], Order: locktest.FIFO},
	"MCS":       {New: locktest.Zero[spinlock.MCS], Order: locktest.FIFO},
	"Bounded":   {New: func(n int) locktest.Lock { return numbered(spinlock.NewBounded(n)) }},
	"Dekker":    {New: func(int) locktest.Lock { return numbered(new(classic.Dekker)) }, MaxIDs: 2},
	"Peterson":  {New: func(int) locktest.Lock { return numbered(new(classic.Peterson)) }, MaxIDs: 2},
	"Filter":    {New: func(n int) locktest.Lock { return numbered(classic.NewFilter(n)) }},
	"Dijkstra":  {New: func(n int) locktest.Lock { return numbered(classic.NewDijkstra(n)) }},
	"Knuth":     {New: func(n int) locktest.Lock { return numbered(classic.NewKnuth(n)) }},
	"Bakery":    {New: func(n int) locktest.Lock { return numbered(classic.NewBakery(n)) }, Order: locktest.FIFO},
	"Mutex":     {New: locktest.Zero[mutex.Mutex], Order: locktest.Queued},
	"Keyed":     {New: keyed, Order: locktest.Queued},
	"Counting":  {New: func(int) locktest.Lock { return ofOne(semaphore.NewCounting(1)) }, Order: locktest.Queued},
	"Strong":    {New: func(int) locktest.Lock { return ofOne(semaphore.NewStrong(1)) }, Order: locktest.FIFO},
	"Binary":    {New: func(int) locktest.Lock { return ofOne(semaphore.NewBinary(true)) }, Order: locktest.FIFO},
	"Weighted":  {New: weighted, Order: locktest.FIFO},
	"PhaseFair": {New: locktest.Zero[rwlock.PhaseFair], Order: locktest.Queued},
	"RWMutex":   {New: locktest.Zero[rwlock.RWMutex], Order: locktest.Queued},
	"Sharded":   {New: locktest.Zero[rwlock.Sharded], Order: locktest.Queued},
	"Mesa":      {New: func(int) locktest.Lock { return door(monitor.Mesa) }, Order: locktest.Queued},
	"Hoare":     {New: func(int) locktest.Lock { return door(monitor.Hoare) }, Order: locktest.FIFO},
}

// scenario makes a lock for n goroutines, and checks at the end that it is idle.
func scenario(s locktest.Subject, n int, setup func(*explore.Program, locktest.Lock, *room)) program {
	return func(p *explore.Program) {
		l := s.New(n)
		setup(p, l, newRoom(p))
		p.Finally(func() {
			p.Assert(l.Waiting == nil || l.Waiting() == 0, "someone is still queued")
			p.Assert(l.TryLock == nil || l.TryLock(0) && !l.TryLock(1), "the lock is not whole")
		})
	}
}

func visits(s locktest.Subject, rounds ...int) program {
	return scenario(s, len(rounds), func(p *explore.Program, l locktest.Lock, r *room) {
		for id, n := range rounds {
			p.Go(fmt.Sprint("P", id), func() {
				for range n {
					l.Lock(id)
					r.write()
					l.Unlock(id)
				}
			})
		}
	})
}

// cancels has a cancellation meet the holder's release. start starts the waiters.
func cancels(s locktest.Subject, waiters int, start func(*explore.Program, ...func())) program {
	return scenario(s, 3, func(p *explore.Program, l locktest.Lock, r *room) {
		ctx := cancellable(p)
		mortal := func() {
			if ok(p, l.LockContext(ctx)) {
				r.write()
				l.Unlock(1)
			}
		}
		l.Lock(0)
		p.Go("H", func() {
			start(p, []func(){mortal, func() { l.Lock(2); r.write(); l.Unlock(2) }}[:waiters]...)
			l.Unlock(0)
		})
	})
}

// cancelsFirst also has a Try that nothing conflicts with but the dead waiter.
func cancelsFirst(s locktest.Subject) program {
	return scenario(s, 2, func(p *explore.Program, l locktest.Lock, _ *room) {
		ctx, cancel := p.Context("ctx")
		l.Lock(0)
		p.Go("H", func() {
			cancel()
			l.Unlock(0)
			p.Assert(l.TryLock(0), "a spurious failure")
			l.Unlock(0)
		})
		p.Go("A", func() { ok(p, l.LockContext(ctx)) })
	})
}

// cancelsThenAgain reuses the waiter, which a late wake-up would let in too soon.
func cancelsThenAgain(s locktest.Subject) program {
	return scenario(s, 2, func(p *explore.Program, l locktest.Lock, r *room) {
		ctx := cancellable(p)
		l.Lock(0)
		p.Go("A", func() {
			if ok(p, l.LockContext(ctx)) {
				p.Go("B", func() { r.write(); l.Unlock(1) })
			}
			l.Lock(1)
			r.write()
			l.Unlock(1)
		})
		p.Go("H", func() { p.Quiesce(); l.Unlock(0) })
	})
}

// tryMeetsHandoff has a Try finish the handoff that an Unlock has begun.
func tryMeetsHandoff(s locktest.Subject) program {
	return scenario(s, 3, func(p *explore.Program, l locktest.Lock, r *room) {
		l.Lock(0)
		p.Go("H", func() {
			queue(p, func() { l.Lock(1); r.write(); l.Unlock(1) })
			p.Go("T", func() {
				if l.TryLock(2) {
					r.write()
					l.Unlock(2)
				}
			})
			l.Unlock(0)
		})
	})
}

func servesInOrder(s locktest.Subject) program {
	return scenario(s, 3, func(p *explore.Program, l locktest.Lock, _ *room) {
		visit := func(id int) func() { return func() { l.Lock(id); p.Printf("%c", "HBA"[id]); l.Unlock(id) } }
		l.Lock(0)
		p.Go("H", func() {
			queue(p, visit(2), visit(1))
			l.Unlock(0)
			visit(0)()
		})
	})
}

func TestLock(t *testing.T) {
	for name, s := range locks {
		if slices.Contains([]string{"Keyed", "RWMutex", "PhaseFair", "Sharded", "Mesa"}, name) { // each adds steps to those of a Mutex
			check(t, name+"/two", complete, visits(s, 1, 1))
			check(t, name+"/two-and-again", three, visits(s, 2, 1))
		} else {
			check(t, name+"/two", complete, visits(s, 2, 1))
		}
		if s.MaxIDs == 0 {
			check(t, name+"/three", three, visits(s, 1, 1, 1))
		}
		if orders := map[locktest.Order][]string{locktest.FIFO: {"ABH"}, locktest.Queued: {"ABH", "AHB", "HAB"}}[s.Order]; orders != nil {
			check(t, name+"/order", three, servesInOrder(s), orders...)
		}
		if s.New(2).LockContext != nil {
			check(t, name+"/cancel-first", complete, cancelsFirst(s), cancelled)
			check(t, name+"/cancel-two", complete, cancels(s, 1, race), served, cancelled)
			check(t, name+"/cancel-three", three, cancels(s, 2, queue), served, cancelled)
			check(t, name+"/cancel-then-again", three, cancelsThenAgain(s), served, cancelled)
			check(t, name+"/try-meets-handoff", three, tryMeetsHandoff(s))
			large(t, name+"/cancel-three-arriving", three, cancels(s, 2, race), served, cancelled)
		}
	}
}

func TestKeyed(t *testing.T) {
	// The last user of a key gives its lock to the next key that it wants.
	check(t, "recycled-lock", complete, func(p *explore.Program) {
		var k mutex.Keyed[int]
		ctx := cancellable(p)
		k.Lock(1)
		p.Go("H", func() { k.Unlock(1) })
		p.Go("A", func() {
			if ok(p, k.LockContext(ctx, 1)) {
				k.Unlock(1)
			}
			p.Assert(k.TryLock(2), "a key that nobody holds is locked")
		})
		p.Finally(func() { p.Assert(k.TryLock(1) && !k.TryLock(2), "the wrong key is locked") })
	}, either...)
}

func TestAtomicx(t *testing.T) {
	check(t, "sums", complete, func(p *explore.Program) {
		var c atomicx.Counter
		var sum, most atomicx.Float64
		for id := range 2 {
			p.Go("P", func() {
				c.Add(1)
				c.Add(2)
				sum.Add(0.5)
				atomicx.StoreMax(&most, float64(id+1))
			})
		}
		p.Finally(func() { p.Printf("%d %v %v", c.Load(), sum.Load(), most.Load()) })
	}, "6 1 2")
}
