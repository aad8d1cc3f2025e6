//go:build explore

package modelcheck_test

import (
	"testing"
	"time"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/check/locktest"
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/rwlock"
)

// With any assumptions at all, the locks have the state word and the policy that ship.
func init() { cpu.Assumed.Store(new(cpu.Assumptions)) }

// assume holds for the scenarios of t, which must not run beside those of another test.
func assume(t *testing.T, a cpu.Assumptions) {
	before := cpu.Assumed.Swap(&a)
	t.Cleanup(func() { cpu.Assumed.Store(before) })
}

// Elsewhere the scheduler takes a guard for a fair lock. Here its own code runs.
func TestGuard(t *testing.T) {
	assume(t, cpu.Assumptions{Guards: true})
	guard := locktest.Subject{New: func(int) locktest.Lock { return locktest.Of(new(wait.Guard)) }}
	check(t, "two", complete, visits(guard, 2, 1))
	check(t, "three", three, visits(guard, 1, 1, 1))
	for _, name := range []string{"Mutex", "RWMutex", "Weighted"} {
		check(t, name+"/three", three, visits(locks[name], 1, 1, 1))
		check(t, name+"/cancel-two", three, cancels(locks[name], 1, race), either...)
	}
}

// A score below 0, at which the head of a Mesa monitor wakes the next as it enters.
func TestHoldersBlock(t *testing.T) {
	assume(t, cpu.Assumptions{Hints: -1})
	check(t, "Mutex", three, visits(locks["Mutex"], 1, 1, 1))
	mesa := locks["Mesa"]
	check(t, "Mesa/order", three, servesInOrder(mesa), "ABH", "AHB", "HAB")
	check(t, "Mesa/cancel-the-next", three, cancels(mesa, 2, func(p *explore.Program, waiters ...func()) {
		queue(p, waiters[1], waiters[0])
	}), either...)
	check(t, "Mesa/cancel-meets-broadcast", three, func(p *explore.Program) {
		m, ctx, r := new(monitor.Monitor), cancellable(p), newRoom(p)
		c := m.NewCond()
		p.Go("S", func() {
			queue(p, func() { m.Do(func() { c.Wait(); r.write() }) }, func() { m.Do(func() { ok(p, c.WaitContext(ctx)); r.write() }) })
			m.Do(c.Broadcast)
		})
		p.Finally(func() { p.Assert(m.Waiting()+c.Waiting() == 0 && m.TryEnter(), "the monitor is not empty") })
	}, either...)
}

// The highest score, and releasers who yield.
func TestConvoy(t *testing.T) {
	assume(t, cpu.Assumptions{Hints: 3})
	for _, name := range []string{"Strong", "Weighted", "PhaseFair"} {
		check(t, name+"/three", three, visits(locks[name], 1, 1, 1))
	}
	// The queue cannot drain before the first Signal returns.
	check(t, "release-into-a-standing-queue", three, func(p *explore.Program) {
		l := locks["Strong"].New(0)
		l.Lock(0)
		p.Go("S", func() { queue(p, func() { l.Lock(0) }, func() { l.Lock(0) }); l.Unlock(0); l.Unlock(0) })
	})
}

// After handoffs this slow, a queue of three is deep, and so gets a spell of barging.
func TestDeepQueue(t *testing.T) {
	assume(t, cpu.Assumptions{Elapsed: time.Second})
	for _, name := range []string{"Mutex", "Counting", "RWMutex"} {
		check(t, name, 1, scenario(locks[name], 0, func(p *explore.Program, l locktest.Lock, r *room) {
			visit := func() { l.Lock(0); r.write(); l.Unlock(0) }
			l.Lock(0)
			p.Go("H", func() { queue(p, visit, visit, visit, visit); l.Unlock(0) })
		}))
	}
	check(t, "starving-readers", 1, func(p *explore.Program) {
		l := rw{new(rwlock.RWMutex), newRoom(p)}
		l.Lock()
		p.Go("H", func() { queue(p, l.writer, l.reader, l.reader); l.Unlock(); l.reader() })
	})
}
