package mailbox

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Receive waits for a message. It fails with ctx.Err(), or with [ErrClosed] once
// the box is closed and empty.
func (b *Box[T]) Receive(ctx context.Context) (T, error) { return b.receiveWaiting(ctx, nil) }

// ReceiveIf is Receive for the first message that match accepts; the others stay
// in order. It looks at the buffer and then at the messages of blocked senders,
// which takes O(n). After Close it fails with [ErrClosed] if none is accepted.
// match must depend on the message alone, since it is asked only once about each.
func (b *Box[T]) ReceiveIf(ctx context.Context, match func(T) bool) (T, error) {
	if match == nil {
		panic(nilFunction)
	}
	return b.receiveWaiting(ctx, match)
}

func (b *Box[T]) receiveWaiting(ctx context.Context, match func(T) bool) (v T, err error) {
	watch, err := wait.NewLazyWatch(ctx, pkg)
	if err != nil {
		return v, err
	}
	if !b.lockFor(watch) {
		return v, watch.Err()
	}
	if watch.Cancelled() {
		b.guard.Unlock()
		return v, watch.Err()
	}
	// The usual case runs no code of the user's and wakes nobody, so it needs no defer.
	if match == nil && b.buffer.ring.n > 0 && b.senders.First() == nil {
		v = b.buffer.emptySlot()
		b.guard.Unlock()
		return v, nil
	}
	v, w, err := b.receive(watch, match, true)
	if w != nil {
		return b.await(w)
	}
	return v, err
}

// TryReceive is Receive, but fails with [ErrEmpty] where that would wait.
func (b *Box[T]) TryReceive() (T, error) {
	b.lock()
	v, _, err := b.receive(wait.LazyWatch{}, nil, false)
	return v, err
}

// receive needs the guard, and gives it up. It returns a waiter if the caller must sleep.
func (b *Box[T]) receive(watch wait.LazyWatch, match func(T) bool, block bool) (v T, _ *wait.Waiter[parcel[T]], _ error) {
	var woken wait.Batch
	defer b.unlock(&woken)
	v, ok := b.take(match, &woken)
	if ok {
		return v, nil, nil
	}
	switch {
	case b.closed:
		return v, nil, ErrClosed
	case block:
		return v, b.enqueue(watch, &b.receivers, parcel[T]{match: match}), nil
	default:
		return v, nil, ErrEmpty
	}
}

// take removes the first message that match accepts, from the buffer or else from a blocked
// sender. It needs the guard.
func (b *Box[T]) take(match func(T) bool, woken *wait.Batch) (v T, ok bool) {
	if b.buffer.len > 0 {
		v, ok = b.buffer.take(match)
		if ok {
			b.refill(woken)
			return v, true
		}
	}
	for w := range b.senders.Living {
		if v := w.Data.value; match == nil || match(v) {
			w.Grant(woken)
			return v, true
		}
	}
	return v, false
}

// refill gives the free place to the first blocked sender. The waiting receivers
// have turned its message down already.
func (b *Box[T]) refill(woken *wait.Batch) {
	for w := b.senders.Live(); w != nil; w = b.senders.Live() {
		if b.buffer.hasSlot(b.capacity) { // no cmp, so no panic
			b.buffer.fillSlot(w.Data.value)
			w.Grant(woken)
			return
		}
		panicked := panics.Catch(func() { b.buffer.put(w.Data.value) })
		w.Refuse(woken, panicked)
		if panicked == nil {
			return
		}
	}
}
