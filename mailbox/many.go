package mailbox

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ReceiveMany waits for one message, and then takes as many more as are ready and fit
// in the slice into. It stores them there in order, and returns their number. It either
// returns at least one message, or fails as Receive does. It panics if into is empty.
//
// If a priority box's cmp function panics after a message has been taken, ReceiveMany
// does not panic but returns the messages that it has, so that none is lost. The failed
// comparison leaves the box unchanged, so a later call repeats it.
func (b *Box[T]) ReceiveMany(ctx context.Context, into []T) (n int, err error) {
	if len(into) == 0 {
		panic("mailbox: ReceiveMany into an empty slice")
	}
	watch, err := wait.NewLazyWatch(ctx, pkg)
	if err != nil {
		return 0, err
	}
	n, w, err := b.receiveMany(watch, into, false)
	for spin := policy.Spin(b); err == ErrEmpty; { //nolint:errorlint // it is never wrapped
		n, w, err = b.receiveMany(watch, into, !spin.Pause())
	}
	if w == nil {
		return n, resolve(watch, err)
	}
	v, err := b.await(w)
	if err != nil {
		return 0, err
	}
	into[0] = v
	if len(into) == 1 {
		return 1, nil
	}
	var woken wait.Batch
	b.lock()
	defer b.unlock(&woken)
	return 1 + b.takeMore(into[1:], &woken), nil
}

// receiveMany returns a waiter if the caller must sleep. Unless block is set, it returns ErrEmpty
// instead if a message could be left for it.
func (b *Box[T]) receiveMany(watch wait.LazyWatch, into []T, block bool) (n int, _ *wait.Waiter[parcel[T]], _ error) {
	var woken wait.Batch
	if !b.lockFor(watch) {
		return 0, nil, errCancelled
	}
	defer b.unlock(&woken)
	if watch.Cancelled() {
		return 0, nil, errCancelled
	}
	v, ok := b.take(nil, &woken)
	if ok {
		into[0] = v
		return 1 + b.takeMore(into[1:], &woken), nil, nil
	}
	if b.closed {
		return 0, nil, ErrClosed
	}
	if !block && b.capacity > 0 && b.receivers.First() == nil {
		return 0, nil, ErrEmpty
	}
	return 0, b.enqueue(watch, &b.receivers, parcel[T]{}), nil
}

// takeMore fills into as far as it can. It needs the guard.
func (b *Box[T]) takeMore(into []T, woken *wait.Batch) (n int) {
	n = b.buffer.takeRun(into) // one copy, so that senders soon have the guard back
	for freed := n; freed > 0 && b.senders.First() != nil; freed-- {
		b.refill(woken)
	}
	_ = panics.Catch(func() { // see ReceiveMany
		for ; n < len(into); n++ {
			v, ok := b.take(nil, woken)
			if !ok {
				return
			}
			into[n] = v
		}
	})
	return n
}
