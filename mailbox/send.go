package mailbox

import (
	"context"

	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Send waits until a receiver takes v or there is room for it. It fails with
// ctx.Err() or [ErrClosed], and v is then never received.
func (b *Box[T]) Send(ctx context.Context, v T) error {
	watch, err := wait.NewLazyWatch(ctx, pkg)
	if err != nil {
		return err
	}
	if !b.lockFor(watch) {
		return watch.Err()
	}
	// The usual case runs no code of the user's and wakes nobody, so it needs no defer.
	if b.buffer.hasSlot(b.capacity) && !b.closed && b.receivers.First() == nil && !watch.Cancelled() {
		b.buffer.fillSlot(v)
		b.guard.Unlock()
		return nil
	}
	w, err := b.send(watch, v, true)
	if w != nil {
		_, err = b.await(w)
	}
	return resolve(watch, err)
}

// TrySend is Send, but fails with [ErrFull] where that would wait.
func (b *Box[T]) TrySend(v T) error {
	b.lock()
	_, err := b.send(wait.LazyWatch{}, v, false)
	return err
}

// send needs the guard, and gives it up. It returns a waiter if the caller must sleep.
func (b *Box[T]) send(watch wait.LazyWatch, v T, block bool) (*wait.Waiter[parcel[T]], error) {
	var woken wait.Batch
	defer b.unlock(&woken)
	switch {
	case watch.Cancelled():
		return nil, errCancelled
	case b.closed:
		return nil, ErrClosed
	case b.receivers.First() != nil && b.offer(v, &woken):
		return nil, nil
	case b.buffer.len < b.capacity:
		b.buffer.put(v)
		return nil, nil
	case block:
		return b.enqueue(watch, &b.senders, parcel[T]{value: v}), nil
	default:
		return nil, ErrFull
	}
}

// offer gives v to the first waiting receiver that accepts it.
func (b *Box[T]) offer(v T, woken *wait.Batch) bool {
	for w := range b.receivers.Living {
		p := &w.Data
		accepts := p.match == nil
		if !accepts {
			panicked := panics.Catch(func() { accepts = p.match(v) })
			if panicked != nil {
				w.Refuse(woken, panicked)
			}
		}
		if accepts {
			p.value = v
			w.Grant(woken)
			return true
		}
	}
	return false
}
