package semaphore

import (
	"context"
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ErrClosed is the error of a request to a [Weighted] or a [Fair] that has been closed.
var ErrClosed = errors.New("semaphore: closed")

// Close fails those who wait, and every later Acquire, with [ErrClosed]. TryAcquire then
// returns false. Holders keep what they have, and still release it. Close does not wait
// for them, as [Weighted.Shutdown] does, and may be repeated.
func (s *Weighted) Close() {
	f := s.freeze()
	b := f.close()
	b.Append(f.thaw())
	b.Wake()
}

func (f *fifo) close() (b wait.Batch) {
	f.control.closed = true
	f.failAll(&b, ErrClosed, func(*request) bool { return true })
	return b
}

// Shutdown is Close, and then waits until nothing is held. It returns ctx.Err() if ctx is
// done first, or was done before the call; s is closed all the same. Any number of goroutines
// may call it, and may call it again. Waiting and Stats do not count them.
//
// Every Release happens before Shutdown returns nil.
func (s *Weighted) Shutdown(ctx context.Context) (err error) {
	if err := wait.Err(ctx, pkg); err != nil {
		s.Close()
		return err
	}
	w := waiters.New(ctx)
	f := s.freeze()
	b := f.close()
	s.control.shutdowns.Push(w)
	f.endShutdowns(&b, s.size.Load())
	b.Append(f.thaw())
	b.Wake()
	if lockgraph.Enabled {
		defer s.node.Wait(lockgraph.Key{}, 0, 0).End(&err)
	}
	if !w.Park() {
		w.Withdraw(&f.guard, nil)
	}
	return w.End()
}

// endShutdowns lets the calls of Shutdown return if nothing is held.
func (f *fifo) endShutdowns(b *wait.Batch, size int64) {
	if f.free != size {
		return
	}
	for w := range f.control.shutdowns.Living {
		w.Grant(b)
	}
}
