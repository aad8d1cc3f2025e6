package mutex

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/keyed"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Flight lets the callers of one key share one call of a function, and its result. It
// replaces golang.org/x/sync/singleflight. Choose it to fill a cache: under a [Keyed], each
// caller would repeat a load that fails. The zero value is ready. It must not be copied
// after first use.
//
// Nothing is cached, and a key that nobody waits for takes no memory. Distinct keys
// never wait for each other. Keys follow the rules of Keyed: one that is not equal to
// itself panics, and the bytes of a string key are not read after Do has returned.
//
// The callers of a call are released together. The start of the first one's Do happens
// before the function starts, and the function's return happens before each Do that
// returns its result, and before the start of a later call of that key.
type Flight[K comparable, V any] struct {
	// Each key has the call that a newcomer should join. The callers keep the key
	// in the table. The call's goroutine does not, and never touches it.
	table   keyed.Table[K, cpu.Pointer[call[V]]]
	waiting cpu.Quiet
}

// A call is one run of a function.
type call[V any] struct {
	ended   *race.Edge // from its end to the next call of its key; nil without -race
	guard   wait.Guard
	callers wait.List[struct{}] // it starts with one. Once empty, the call is over and nobody may join
	ctx     context.Context     // the function's
	cancel  context.CancelFunc

	// The outcome, which is set before any caller is granted.
	value    V
	err      error
	panicked *flightPanic
}

var flightWaiters wait.Waiters[struct{}]

var errGoexit = errors.New("mutex: the function of a Flight called runtime.Goexit")

// Do returns the result of the call that is in progress for key. If there is none, it starts
// f on a new goroutine. All callers get the same value, so they must not change what it
// points to. If ctx is done first, Do returns the zero V and ctx.Err() at once, and the
// call goes on for the others.
//
// The context that f gets has the values of the first caller's, and may be used after that
// caller has left. It has no deadline, so f should set its own. It ends when no caller
// is left: when all have given up, or f has returned. The next Do then starts a new
// call, even if f is still running. f must not call Do with its own key, since it would
// wait for itself.
//
// If f panics, each caller that still waits panics with an error that has f's value and
// stack, and that wraps the value if it is an error. If none waits, the panic ends the
// process. If f calls runtime.Goexit, Do returns an error.
func (g *Flight[K, V]) Do(ctx context.Context, key K, f func(context.Context) (V, error)) (V, error) {
	var zero V
	keyed.Check(key, pkg)
	if f == nil {
		panic("mutex: nil function")
	}
	if err := wait.Err(ctx, pkg); err != nil {
		return zero, err
	}
	w := flightWaiters.New(ctx)
	entry := g.table.Join(key)
	c, first := joinOrCreate(ctx, &entry.Lock, w)
	g.waiting.Add(1)
	if first {
		if race.Enabled { // the table hides from the race detector, which must still see that calls follow each other
			c.ended = &g.table.Edges(key).Wrote
			c.ended.Acquire()
		}
		cpu.Go("Flight.Do", func() { c.run(f) })
	}

	over := true // whether the call has finished, or lost its last caller
	if !w.Park() {
		over = c.leave(w)
	}
	g.waiting.Add(-1)
	if over {
		entry.Lock.CompareAndSwap(c, nil) // or the entry would keep the result alive
	}
	g.table.Leave(entry)

	err := w.End()
	if err != nil {
		return zero, err
	}
	if c.panicked != nil {
		panic(c.panicked)
	}
	return c.value, c.err
}

// joinOrCreate queues w on the current call, or on a new one that its first caller must start.
func joinOrCreate[V any](ctx context.Context, current *cpu.Pointer[call[V]], w *wait.Waiter[struct{}]) (c *call[V], first bool) {
	for {
		old := current.Load()
		if old != nil && old.join(w) {
			return old, false
		}
		c = new(call[V])
		c.ctx, c.cancel = cpu.WithCancel(context.WithoutCancel(ctx))
		c.callers.Push(w)
		if current.CompareAndSwap(old, c) {
			return c, true
		}
		c.callers.Remove(w) // another caller was quicker, and nobody has seen c
	}
}

// join queues w, or returns false if the call is over.
func (c *call[V]) join(w *wait.Waiter[struct{}]) bool {
	c.guard.Lock()
	open := c.callers.Len() > 0
	if open {
		c.callers.Push(w)
	}
	c.guard.Unlock()
	return open
}

// leave withdraws a caller whose context is done, and reports whether the call is over.
func (c *call[V]) leave(w *wait.Waiter[struct{}]) (over bool) {
	over = true // if it is too late to withdraw
	w.Withdraw(&c.guard, func() wait.Batch {
		over = c.callers.Len() == 0
		return wait.Batch{}
	})
	if over {
		c.cancel()
	}
	return over
}

// run calls f, and finishes the call however f ends.
func (c *call[V]) run(f func(context.Context) (V, error)) {
	defer func() {
		if value := recover(); value != nil {
			c.panicked = &flightPanic{value, debug.Stack()}
		}
		c.ended.Release()
		delivered := c.finish()
		if c.panicked != nil && !delivered {
			panic(c.panicked.value)
		}
	}()
	c.err = errGoexit // unless f returns
	c.value, c.err = f(c.ctx)
}

// finish gives the outcome to the callers that still wait, and reports whether there were any.
func (c *call[V]) finish() bool {
	var b wait.Batch
	c.guard.Lock()
	c.callers.DropCancelled()
	c.callers.GrantAll(&b)
	c.guard.Unlock()
	c.cancel()
	b.Wake()
	return !b.Empty()
}

// Forget makes the next Do of key start a new call. A call that is in progress goes on for
// the callers that it has. Use it after a write, which that call may have missed.
func (g *Flight[K, V]) Forget(key K) {
	keyed.Check(key, pkg)
	entry := g.table.Join(key)
	entry.Lock.Store(nil)
	g.table.Leave(entry)
}

// Waiting returns how many goroutines wait in Do, over all keys.
func (g *Flight[K, V]) Waiting() int { return int(g.waiting.Load()) }

// A flightPanic carries a panic from the goroutine of a call to those of its callers.
type flightPanic struct {
	value any
	stack []byte
}

func (p *flightPanic) Error() string {
	return fmt.Sprintf("mutex: the function of a Flight panicked: %v\n\n%s", p.value, p.stack)
}

func (p *flightPanic) Unwrap() error {
	err, _ := p.value.(error)
	return err
}
