package barrier

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A WaitGroup waits for tasks to finish. It replaces sync.WaitGroup by a change of
// import. Choose it when the wait needs a deadline, or when tasks may start while
// somebody waits. The zero value has no tasks. It must not be copied after first use.
//
// A wait ends if the count is zero at any time after the wait began, however briefly.
// So Add may race with a wait, and the group can be reused at once. The count can be
// at most 2³¹-1.
//
// All waiters are released together. Each call that lowers the count happens before the
// return of any wait that ends after it. Misuse that races with other calls may go
// unnoticed, or may make one of those calls panic too.
type WaitGroup struct {
	finished race.Edge // from tasks to waiters. As in sync, tasks are not ordered among themselves
	// state has these bits:
	//
	//	63-32  the count
	//	31     queued: the queue may have waiters. Wrongly set, it costs a trip to the guard
	//	30-0   the low bits of tickets
	//
	// The count may rise again, and new waiters may queue, before the call that brought it
	// to zero gets the guard. The ticket in the state that this call saw tells it
	// which waiters came before the zero.
	state   cpu.Quiet
	guard   wait.Guard
	tickets uint64            // the last ticket drawn
	queue   wait.List[uint64] // each waiter has its ticket
}

const (
	countShift = 32
	queued     = 1 << 31
	ticketMask = queued - 1
)

// Add adds delta, which may be negative, to the count. At zero it releases the waiters.
// If the count would be negative or too large, Add panics and changes nothing.
func (g *WaitGroup) Add(delta int) {
	if delta != int(int32(delta)) {
		panic(outOfRange(delta))
	}
	if race.Enabled && delta < 0 {
		g.finished.Release()
	}
	s := g.state.Add(int64(delta) << countShift)
	if s < 0 || zeroWithWaiters(s) {
		g.addSlow(delta, s)
	}
}

func zeroWithWaiters(state int64) bool { return state&^ticketMask == queued }

func outOfRange(delta int) string {
	if delta < 0 {
		return "barrier: negative WaitGroup counter"
	}
	return "barrier: WaitGroup counter overflow"
}

// addSlow finishes an Add that has left the state s.
func (g *WaitGroup) addSlow(delta int, s int64) {
	if s >= 0 {
		g.release(s)
		return
	}
	// Somebody may have queued on seeing the wrong count.
	s = g.state.Add(-int64(delta) << countShift)
	if zeroWithWaiters(s) {
		g.release(s)
	}
	panic(outOfRange(delta))
}

// release wakes those who had queued when the state was s.
func (g *WaitGroup) release(s int64) {
	var b wait.Batch
	g.guard.Lock()
	drawnSince := (g.tickets - uint64(s)) & ticketMask
	last := g.tickets - drawnSince
	for w := g.queue.Live(); w != nil && w.Data <= last; w = g.queue.Live() {
		w.Grant(&b)
	}
	if g.queue.Len() == 0 && g.state.Load()&queued != 0 {
		g.state.Add(-queued) // only the guard's holder changes that bit
	}
	g.guard.Unlock()
	b.Wake()
}

// Done lowers the count by one. It panics if the count is zero.
func (g *WaitGroup) Done() { g.Add(-1) }

// Go counts one task, and runs f on a new goroutine. The task is done when f returns or
// calls runtime.Goexit. A panic in f ends the process, and releases no waiter.
func (g *WaitGroup) Go(f func()) {
	if f == nil {
		panic("barrier: nil function")
	}
	g.Add(1)
	cpu.Go("WaitGroup.Go", func() {
		defer func() {
			// A waiter that was released now could exit with status 0 before the panic is printed.
			if value := recover(); value != nil {
				panic(value)
			}
			g.Done()
		}()
		f()
	})
}

// Wait returns once the count has been zero.
func (g *WaitGroup) Wait() {
	if g.Count() != 0 {
		_ = g.await(wait.Watch{}) // it cannot be cancelled
	}
	g.finished.Acquire()
}

// WaitContext returns nil once the count has been zero, or ctx.Err() if ctx is done first.
// The tasks go on, and a wait that gives up leaves nothing behind.
func (g *WaitGroup) WaitContext(ctx context.Context) error {
	idle := g.Count() == 0 // before the context: see package wait
	err := wait.Err(ctx, pkg)
	if err == nil && !idle {
		err = g.await(wait.NewWatch(ctx))
	}
	if err == nil {
		g.finished.Acquire()
	}
	return err
}

func (g *WaitGroup) await(watch wait.Watch) error {
	w := waiters.For(watch)
	g.guard.Lock()
	if !g.drawTicket() {
		g.guard.Unlock()
		w.Free()
		if watch.Cancelled() { // perhaps before the last task was done
			return watch.Err()
		}
		return nil
	}
	w.Data = g.tickets
	g.queue.Push(w)
	g.guard.Unlock()
	if !w.Park() {
		w.Withdraw(&g.guard, nil)
	}
	return w.End()
}

// drawTicket announces a waiter to whoever brings the count to zero, or returns false
// if it is zero now. It needs the guard.
func (g *WaitGroup) drawTicket() bool {
	low := queued | int64((g.tickets+1)&ticketMask)
	for s := g.state.Load(); s>>countShift != 0; s = g.state.Load() {
		if g.state.CompareAndSwap(s, s&^ticketMask|low) {
			g.tickets++
			return true
		}
	}
	return false
}

// Count returns how many tasks have not finished.
func (g *WaitGroup) Count() int { return int(g.state.Load() >> countShift) }

// Waiting returns how many goroutines are queued in Wait or WaitContext.
func (g *WaitGroup) Waiting() int {
	g.guard.Lock()
	defer g.guard.Unlock()
	return g.queue.Len()
}
