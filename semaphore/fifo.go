package semaphore

import (
	"context"
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// frozen in fifo.word turns every fast path away.
const frozen = -1

// In a convoy, only one handoff in loneYieldEvery that empties the queue is followed by a yield. That is
// enough to part two goroutines that take turns. But in a pool the releaser holds a lock that the
// waiter needs next, and there each yield is a loss.
const loneYieldEvery = 8

// fifo is a count of permits with a strictly FIFO queue: the core of Strong, Binary,
// Weighted and Fair. Only ranks and keys change the order.
//
// While nobody waits, the count is in word and changes by compare-and-swap.
// Anything harder freezes the word, which moves the count under the guard. The
// word stays frozen while there is a queue, so nobody overtakes, and a release
// subtracts for the waiter, so nobody steals what it was woken for.
type fifo struct {
	word     cpu.Int64
	guard    wait.Guard
	free     int64 // the count while frozen; negative after a Weighted has shrunk
	queue    queue
	convoy   policy.Convoy
	handoffs uint8    // modulo loneYieldEvery
	control  *control // a Weighted's, from the first time that it is needed
}

// freeze takes the guard and moves the count to f.free.
func (f *fifo) freeze() {
	f.guard.Lock()
	if f.word.Load() != frozen {
		f.free = f.word.Swap(frozen)
	}
}

// thaw undoes freeze, after serving whoever can now be served.
func (f *fifo) thaw() wait.Batch {
	b := f.settle()
	f.guard.Unlock()
	return b
}

// settle serves whoever can be served, and moves the count back if that leaves nothing to guard.
func (f *fifo) settle() (b wait.Batch) {
	f.serve(&b)
	f.setHint()
	if f.queue.len() == 0 && f.free >= 0 && !f.mustSeeCalls() {
		f.word.Store(f.free)
	}
	return b
}

// withdrawn follows the cancellation of a waiter. Unlike settle it does not drop a cancelled waiter
// that is first and does not fit, since that one is about to withdraw too. When many are cancelled at
// once, one would otherwise drop them all, while the rest pile up at the guard. A schedule of version 2 counts
// on their being dropped.
func (f *fifo) withdrawn() wait.Batch {
	if w := f.queue.peek(); w == nil || w.Data.n <= f.free || cpu.Version2() {
		return f.settle()
	}
	f.setHint()
	return wait.Batch{}
}

// serve grants the queue in order, up to the first request that does not fit.
func (f *fifo) serve(b *wait.Batch) {
	for w := f.queue.first(); w != nil && w.Data.n <= f.free; w = f.queue.first() {
		f.free -= w.Data.n
		f.end(w, b, nil)
	}
}

// end ends the wait of w with err, which is nil for a grant.
func (f *fifo) end(w *waiter, b *wait.Batch, err error) {
	switch {
	case err == nil:
		w.Data.fate = granted
	case errors.Is(err, ErrOverloaded):
		w.Data.fate = refused
	default:
		w.Data.fate = failed
	}
	w.Refuse(b, err)
}

// take takes one permit, waiting in the queue if need be.
func (f *fifo) take(ctx context.Context) error {
	v := f.word.Load() // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil {
		return err
	}
	if v > 0 && f.word.CompareAndSwap(v, v-1) {
		return nil
	}
	done, err := f.spin(ctx, 1, v)
	if done {
		return err
	}
	w := waiters.New(ctx)
	w.Data.n = 1
	f.freeze()
	f.push(w, nil)
	f.convoy.Joined()
	f.thaw().Wake()
	if !w.Park() {
		w.Withdraw(&f.guard, f.withdrawn)
	}
	return w.End()
}

// spin tries a little longer to take n permits, for a caller who has seen the word at v.
//
// While there is no queue the holders are probably running, and a short spin saves a sleep.
// It never spins behind a queue, whose head may be waiting for this very processor.
func (f *fifo) spin(ctx context.Context, n, v int64) (done bool, err error) {
	for spin := policy.Spin(f); v != frozen && spin.Pause(); {
		v = f.word.Load()
		if err := wait.Err(ctx, pkg); err != nil {
			return true, err
		}
		if v >= n && f.word.CompareAndSwap(v, v-n) {
			return true, nil
		}
	}
	return false, nil
}

// try takes n permits if they are free and nobody is queued.
func (f *fifo) try(n int64) bool {
	for v := f.word.Load(); v != frozen; v = f.word.Load() {
		if v < n {
			return false
		}
		if f.word.CompareAndSwap(v, v-n) {
			return true
		}
	}
	// Frozen need not mean a queue: someone may only be passing through.
	f.freeze()
	ok := f.queue.len() == 0 && n <= f.free && (f.control == nil || !f.control.closed)
	if ok {
		f.free -= n
	}
	f.thaw().Wake()
	return ok
}

// giveFast adds n permits and returns true, unless the word is frozen, the count
// would pass limit, or another goroutine changes it first.
func (f *fifo) giveFast(n, limit int64) bool {
	v := f.word.Load()
	return v != frozen && n <= limit-v && f.word.CompareAndSwap(v, v+n)
}

// giveFrozen adds n permits unless the count would pass limit, thaws f, and
// reports whether it added them.
func (f *fifo) giveFrozen(n, limit int64) bool {
	ok := n <= limit-f.free
	if ok {
		f.free += n
	}
	var b wait.Batch
	if ok && f.control != nil {
		f.released(&b, limit)
	}
	b.Append(f.settle())
	yield := false
	if !b.Empty() && !cpu.Coarse() { // there the count would multiply the states
		f.convoy.HandedOff(1, f.queue.len())
		f.handoffs = (f.handoffs + 1) % loneYieldEvery
		yield = f.queue.len() > 0 || f.handoffs == 0
	}
	f.guard.Unlock()
	b.Wake()
	if yield {
		f.convoy.YieldWhile(func() bool { return f.word.Load() == frozen })
	}
	return ok
}

// signal adds one permit unless the count is at limit, and reports whether it did.
func (f *fifo) signal(limit int64) bool {
	if f.giveFast(1, limit) {
		return true
	}
	f.freeze()
	return f.giveFrozen(1, limit)
}

// count returns the free permits. It needs the guard.
func (f *fifo) count() int64 {
	if v := f.word.Load(); v != frozen {
		return v
	}
	return f.free
}

func (f *fifo) value() int64 {
	f.guard.Lock()
	defer f.guard.Unlock()
	return f.count()
}

func (f *fifo) waiting() int {
	f.guard.Lock()
	defer f.guard.Unlock()
	return f.queue.len()
}
