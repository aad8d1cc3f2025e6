package mailbox

import (
	"errors"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/panics"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A Box carries messages between goroutines. The package comment says when to choose it
// over a channel. The zero value has no buffer, like an unbuffered channel: a send
// waits for a receiver. It must not be copied after first use.
//
// A message whose send returned nil is received exactly once, also after Close,
// and one whose send failed never is. Blocked senders and receivers are served in
// FIFO order. A send happens before the receive of its message returns, a receive
// happens before the return of a send that it unblocks, and Close happens before
// any call returns ErrClosed.
type Box[T any] struct {
	// Two invariants hold whenever the guard is free: senders wait only while the
	// buffer is full, and no waiting receiver accepts any message that is here.
	guard     wait.Guard
	closed    bool
	buffer    buffer[T]
	senders   wait.List[parcel[T]]
	receivers wait.List[parcel[T]]
	capacity  int
	waiters   *wait.Waiters[parcel[T]] // nil until the first wait
}

// A parcel is what a blocked call brings or takes away.
type parcel[T any] struct {
	value T
	match func(T) bool // a receiver's; nil accepts everything
}

// New returns a FIFO box that buffers up to capacity messages. At 0 a send waits for a
// receiver, as on an unbuffered channel. It panics if capacity is negative.
func New[T any](capacity int) *Box[T] { return newBox[T](capacity, nil) }

// NewPriority is [New] for a box that delivers the least message first, by cmp,
// and ties in FIFO order. Only buffered messages are ranked; those of blocked
// senders wait their turn. A send or receive takes O(log n).
func NewPriority[T any](capacity int, cmp func(a, b T) int) *Box[T] {
	if cmp == nil {
		panic(nilFunction)
	}
	return newBox(capacity, &heap[T]{cmp: cmp})
}

const nilFunction = "mailbox: nil function"

func newBox[T any](capacity int, byPriority *heap[T]) *Box[T] {
	if capacity < 0 {
		panic("mailbox: negative capacity")
	}
	return &Box[T]{capacity: capacity, buffer: buffer[T]{heap: byPriority}}
}

// Peek returns what TryReceive would take, and leaves it there.
func (b *Box[T]) Peek() (v T, ok bool) {
	b.lock()
	defer b.guard.Unlock()
	if b.buffer.len > 0 {
		return b.buffer.first(), true
	}
	if w := b.senders.Live(); w != nil {
		return w.Data.value, true
	}
	return v, false
}

// Len returns the number of buffered messages. Those of blocked senders do not count.
func (b *Box[T]) Len() int {
	b.lock()
	defer b.guard.Unlock()
	return b.buffer.len
}

// Waiting returns how many senders and receivers are blocked.
func (b *Box[T]) Waiting() int {
	b.guard.Lock()
	defer b.guard.Unlock()
	return b.senders.Len() + b.receivers.Len()
}

// Close makes blocked calls and later sends fail with [ErrClosed]. Buffered
// messages can still be received. Closing again does nothing.
func (b *Box[T]) Close() {
	var woken wait.Batch
	b.guard.Lock()
	defer b.unlock(&woken)
	b.closed = true
	for _, queue := range [...]*wait.List[parcel[T]]{&b.senders, &b.receivers} {
		for w := queue.Live(); w != nil; w = queue.Live() {
			w.Refuse(&woken, ErrClosed)
		}
	}
}

func (b *Box[T]) lock() { b.lockFor(wait.LazyWatch{}) }

// lockFor takes the guard, but a call that is cancelled does not wait for it.
func (b *Box[T]) lockFor(watch wait.LazyWatch) bool {
	if !b.guard.TryLock() {
		if watch.Cancelled() {
			return false
		}
		b.guard.Lock()
	}
	if cpu.Exploring {
		b.guard.Protects(b)
	}
	return true
}

// unlock is deferred, so that those who have been served are woken also if the
// caller's own match or cmp panics.
func (b *Box[T]) unlock(woken *wait.Batch) {
	b.guard.Unlock()
	woken.Wake()
}

// errCancelled stands for the context's error until the guard has been given up.
var errCancelled = errors.New("mailbox: the context is done")

func resolve(watch wait.LazyWatch, err error) error {
	if err == errCancelled { //nolint:errorlint // it is never wrapped
		return watch.Err()
	}
	return err
}

// enqueue needs the guard.
func (b *Box[T]) enqueue(watch wait.LazyWatch, queue *wait.List[parcel[T]], p parcel[T]) *wait.Waiter[parcel[T]] {
	if b.waiters == nil {
		b.waiters = wait.Singleton[wait.Waiters[parcel[T]]]()
	}
	w := b.waiters.For(watch.Watch())
	w.Data = p
	queue.Push(w)
	return w
}

// await ends a blocked call, and returns what is in its parcel then.
func (b *Box[T]) await(w *wait.Waiter[parcel[T]]) (T, error) {
	if !w.Park() {
		w.Withdraw(&b.guard, nil) // by the invariants, it held nobody back
	}
	v := w.Data.value
	return v, panics.Raise(w.End())
}
