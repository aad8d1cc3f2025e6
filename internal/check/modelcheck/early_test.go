//go:build explore

package modelcheck_test

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/wait"
	"github.com/cerrojo-go/cerrojo/monitor"
)

// If a lock's holders block, each grant also wakes the next waiter, although the lock is taken.
func TestEarlyWake(t *testing.T) {
	wait.ExploreBlockingHolders.Store(true)
	t.Cleanup(func() { wait.ExploreBlockingHolders.Store(false) })

	for _, name := range []string{"Mutex", "Counting", "RWMutex"} {
		s := locks[name]
		check(t, name+"/order", three, servesInOrder(s), "ABH", "AHB", "HAB")
		check(t, name+"/cancel-three", three, cancels(s, 2, queue), either...)
		check(t, name+"/cancel-the-next", three, cancels(s, 2, func(p *explore.Program, waiters ...func()) {
			queue(p, waiters[1], waiters[0])
		}), either...)
	}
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
