package mutex

import (
	"context"
	"math"
	"sync"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/race"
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

	// joinPlain passes these to parking.Unlock, under the guard: the mutex, and its state once unlocked.
	unlocked *Mutex
	state    uint32
	// plain is a cheaper queue, for a Wait on a Mutex. A call joins it only while queue is
	// empty, so those in plain have waited longest.
	plain wait.NotifyList
}

var condWaiters wait.Waiters[struct{}]

// NewCond returns a Cond whose lock is l.
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, sleeps until a signal, and locks c.L again.
func (c *Cond) Wait() {
	m, _ := c.L.(*Mutex)
	if m == nil || lockgraph.Enabled || !c.joinPlain(m) {
		_ = c.WaitContext(context.Background()) // it cannot be cancelled
		return
	}
	c.plain.Wait((*parking)(c))
	if race.Enabled {
		c.queued.Load() // the edge from the signal; sync.Cond has none
	}
	m.Lock()
}

// joinPlain returns false if the caller must join queue. Otherwise it unlocks m, without waking anyone
// yet, and returns with the guard. It panics here if m is unlocked, since nobody can leave plain early.
func (c *Cond) joinPlain(m *Mutex) bool {
	c.guard.Lock()
	if c.queue.First() != nil {
		c.guard.Unlock()
		return false
	}
	c.queued.StoreRelease(1)
	s := m.lock.State.Add(wait.Unheld)
	if s&wait.Held != 0 {
		c.guard.Unlock()
		m.unlockSlow(s) // it panics
	}
	c.unlocked, c.state = m, s
	return true
}

// parking gives up the guard for a call that has joined plain, and then wakes whoever waits for its mutex.
type parking Cond

func (*parking) Lock() {}

func (c *parking) Unlock() {
	m, s := c.unlocked, c.state
	if c.guard.Unlock(); s != 0 {
		m.unlockSlow(s)
	}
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
	err := w.End()
	c.L.Lock()
	return err
}

// unlockFor lets go of L. If that panics, because the caller did not hold it, w
// must neither stay queued nor keep a signal.
func (c *Cond) unlockFor(w *wait.Waiter[struct{}]) {
	unlocked := false
	defer func() {
		if unlocked {
			return
		}
		if w.Withdraw(&c.guard, nil); w.Served() {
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
	plain := c.plain.Take(most)
	for n := plain; n < most && c.queue.Live() != nil; n++ {
		c.queue.First().Grant(&b)
	}
	c.queued.StoreRelease(uint32(min(c.plain.Len()+c.queue.Len(), 1)))
	c.guard.Unlock()
	c.plain.Wake(plain)
	b.Wake()
}

// Waiting returns how many goroutines wait for a signal.
func (c *Cond) Waiting() int {
	c.guard.Lock()
	defer c.guard.Unlock()
	return c.plain.Len() + c.queue.Len()
}
