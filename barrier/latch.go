package barrier

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Latch opens for good when its count reaches zero. Choose it over a
// [WaitGroup] when the count is known in advance, and surplus events should do nothing. The zero value is open.
//
// All waiters are released together. Each CountDown that lowers the count happens
// before any successful Await returns.
type Latch struct {
	count cpu.Int64
	guard wait.Guard
	queue wait.List[uint64]
}

// NewLatch returns a latch that opens after count calls of CountDown. It panics
// if count is negative.
func NewLatch(count int) *Latch {
	if count < 0 {
		panic("barrier: negative count")
	}
	l := new(Latch)
	l.count.Store(int64(count))
	return l
}

// CountDown lowers the count by one. At zero it does nothing.
func (l *Latch) CountDown() {
	for n := l.count.Load(); n > 0; n = l.count.Load() {
		if l.count.CompareAndSwap(n, n-1) {
			if n == 1 {
				l.guard.Lock()
				l.release()
			}
			return
		}
	}
}

// release wakes everyone if the latch is open, and gives up the guard.
func (l *Latch) release() {
	var b wait.Batch
	if l.count.Load() == 0 {
		l.queue.DropCancelled()
		l.queue.GrantAll(&b)
	}
	l.guard.Unlock()
	b.Wake()
}

// Await returns nil once the latch is open, or ctx.Err() if ctx is done first.
func (l *Latch) Await(ctx context.Context) error {
	open := l.count.Load() == 0 // before the context: see package wait
	if err := wait.Err(ctx, pkg); err != nil || open {
		return err
	}
	w := waiters.New(ctx)
	l.guard.Lock()
	l.queue.Push(w)
	l.release() // the last CountDown may have come and gone
	if !w.Park() {
		w.Withdraw(&l.guard, nil)
	}
	return w.End()
}

// Count returns how many more calls of CountDown open the latch.
func (l *Latch) Count() int { return int(l.count.Load()) }

// Waiting returns how many goroutines are queued in Await.
func (l *Latch) Waiting() int {
	l.guard.Lock()
	defer l.guard.Unlock()
	return l.queue.Len()
}
