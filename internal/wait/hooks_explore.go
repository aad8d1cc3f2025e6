//go:build explore

package wait

import (
	"context"
	"sync"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// The places at which an exploration takes over: see hooks.go. Outside one, each
// does what it does there.

// overtakeBits is small, so that programs that never end have few states.
const overtakeBits = 2

// A cond is a sync.Cond that the scheduler can see.
type cond struct {
	L        sync.Locker
	real     sync.Cond
	once     sync.Once
	sleepers sched.Sleepers
}

func (c *cond) Wait() {
	t := sched.Current()
	if t == nil {
		c.once.Do(func() { c.real.L = c.L })
		c.real.Wait()
		return
	}
	signalled := t.Enlist(&c.sleepers)
	c.L.Unlock()
	t.Block(signalled, func() uint64 { return 0 })
	c.L.Lock()
}

func (c *cond) Signal()    { c.wake(false, c.real.Signal) }
func (c *cond) Broadcast() { c.wake(true, c.real.Broadcast) }

func (c *cond) wake(all bool, real func()) {
	t := sched.Current()
	if t == nil {
		real()
		return
	}
	t.Wake(&c.sleepers, all)
	afterWake()
}

type guardHook struct {
	guard sched.Guard
}

func (h *guardHook) lock() bool {
	t := sched.Current()
	if t != nil {
		t.Lock(&h.guard)
	}
	return t != nil
}

func (h *guardHook) unlock() bool {
	t := sched.Current()
	if t != nil {
		t.Unlock(&h.guard)
	}
	return t != nil
}

// whenReady waits until one of the channels is ready, and hides the other from the
// select. If both are it takes ch: another schedule has done come first.
func whenReady(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	if t := sched.Current(); t != nil {
		rung := func() bool { return len(ch) > 0 || closed(ch) }
		t.Timed = done != nil && done == t.Expiring
		defer func() { t.Timed = false }()
		t.Block(func() bool { return rung() || closed(done) }, func() uint64 {
			if rung() {
				done = nil
				return 1
			}
			ch = nil
			return 0
		})
	}
	return ch, done
}

func beforeWake() {
	if t := sched.Current(); t != nil {
		t.Effect("sends a wake-up", func() uint64 { return 0 })
	}
}

// afterWake lets the woken goroutine run before the waker's next plain access, which
// would otherwise be part of the step that wakes it.
func afterWake() {
	if t := sched.Current(); t != nil {
		t.Effect("goes on after a wake-up", func() uint64 { return 0 })
	}
}

func errOf(ctx context.Context) (err error) {
	t := sched.Current()
	if t == nil {
		return contextErr(ctx)
	}
	if ctx.Done() == nil {
		t.Pass()
		return contextErr(ctx)
	}
	if _, ok := ctx.Deadline(); ok {
		t.Expiring = ctx.Done()
	}
	t.Check(func() bool { err = contextErr(ctx); return err != nil })
	return err
}

func isDone(done <-chan struct{}) bool {
	if t := sched.Current(); t != nil {
		return t.Look(func() bool { return closed(done) })
	}
	return closed(done)
}

func (p *Pool[T]) controlledGet() *T {
	if v := sched.Current().Get(unsafe.Pointer(p)); v != nil {
		return (*T)(v)
	}
	return new(T)
}

func (p *Pool[T]) controlledPut(v *T) { sched.Current().Put(unsafe.Pointer(p), unsafe.Pointer(v)) }
