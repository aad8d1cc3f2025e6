package mutex

import (
	"context"
	"math"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Cond is a condition variable whose waits can be cancelled. Choose it where
// you would use sync.Cond. Another goroutine may take L between a signal and the
// return of the wait, so test the condition in a loop. A Cond must not be
// copied after first use.
//
// Waiters wake in FIFO order, and never spuriously: only a signal, or the end of its
// context, wakes a waiter. A Signal or Broadcast happens before the return of each wait
// that it ends.
type Cond struct {
	// L is held while the condition is read or changed.
	L sync.Locker

	// queued lets a signal skip the guard. A waiter sets it before it lets go
	// of L. Wrongly set is harmless.
	queued cpu.Word
	guard  wait.Guard
	queue  wait.List[struct{}]
}

var condWaiters wait.Waiters[struct{}]

// NewCond returns a Cond whose lock is l.
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, sleeps until a signal, and locks c.L again.
func (c *Cond) Wait() {
	_ = c.WaitContext(context.Background()) // it cannot be cancelled
}

// WaitContext is Wait, but returns ctx.Err() if ctx is done first. The caller holds c.L
// again when it returns, whatever the result. If ctx is already done, c.L is never
// unlocked. A wait that fails does not consume a signal: the signal goes to the next
// waiter.
func (c *Cond) WaitContext(ctx context.Context) error {
	if c.L == nil {
		panic("mutex: wait on a Cond whose L is nil")
	}
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	w := condWaiters.New(ctx)
	c.guard.Lock()
	c.queue.Push(w)
	c.queued.StoreRelease(1)
	c.guard.Unlock()

	c.unlockFor(w)
	if !w.Park() {
		w.Withdraw(&c.guard, nil)
	}
	c.L.Lock() // before End, which calls into ctx and so may panic
	return w.End()
}

// unlockFor lets go of L. If that panics, because the caller did not hold it, w
// must neither stay queued nor keep a signal.
func (c *Cond) unlockFor(w *wait.Waiter[struct{}]) {
	unlocked := false
	defer func() {
		if unlocked {
			return
		}
		w.Withdraw(&c.guard, nil)
		if w.Served() {
			c.Signal()
		}
		w.Free()
	}()
	c.L.Unlock()
	unlocked = true
}

// Signal wakes the longest waiter, if there is one. The caller need not hold c.L.
func (c *Cond) Signal() {
	if c.queued.Load() != 0 {
		c.wake(1)
	}
}

// Broadcast wakes everyone who waits now. The caller need not hold c.L.
func (c *Cond) Broadcast() {
	if c.queued.Load() != 0 {
		c.wake(math.MaxInt)
	}
}

// wake wakes up to most waiters.
func (c *Cond) wake(most int) {
	var b wait.Batch
	c.guard.Lock()
	for n := 0; n < most && c.queue.Live() != nil; n++ {
		c.queue.First().Grant(&b)
	}
	c.queued.StoreRelease(uint32(min(c.queue.Len(), 1)))
	c.guard.Unlock()
	b.Wake()
}

// Waiting returns how many goroutines wait for a signal.
func (c *Cond) Waiting() int {
	c.guard.Lock()
	defer c.guard.Unlock()
	return c.queue.Len()
}
