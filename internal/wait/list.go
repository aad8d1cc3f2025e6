package wait

// A List is a FIFO queue of waiters, with O(1) removal from any place. It is a ring
// and one word, so that a Mutex fits in two. Every method needs the guard.
type List[T any] struct {
	head *Waiter[T]
}

// Len returns the number of waiters.
func (l *List[T]) Len() int {
	if l.head == nil {
		return 0
	}
	return l.head.count
}

// First returns the oldest waiter, or nil.
func (l *List[T]) First() *Waiter[T] { return l.head }

// Last returns the newest waiter, or nil.
func (l *List[T]) Last() *Waiter[T] {
	if l.head == nil {
		return nil
	}
	return l.head.prev
}

// After returns the waiter behind w, or nil.
func (l *List[T]) After(w *Waiter[T]) *Waiter[T] {
	if w.next == l.head {
		return nil
	}
	return w.next
}

// Live drops the cancelled waiters at the front and returns the first other, or nil.
func (l *List[T]) Live() *Waiter[T] {
	for l.head != nil && l.head.Cancelled() {
		l.head.Drop()
	}
	return l.head
}

// Living yields each waiter that is not cancelled, in order, and drops the others.
// The loop may remove the waiter that it is given.
func (l *List[T]) Living(yield func(*Waiter[T]) bool) {
	for w := l.head; w != nil; {
		next := l.After(w)
		if w.Cancelled() {
			w.Drop()
		} else if !yield(w) {
			return
		}
		w = next
	}
}

// DropCancelled drops every cancelled waiter.
func (l *List[T]) DropCancelled() { l.Living(func(*Waiter[T]) bool { return true }) }

// GrantAll grants every waiter.
func (l *List[T]) GrantAll(b *Batch) {
	for l.head != nil {
		l.head.Grant(b)
	}
}

// Push adds w at the back.
func (l *List[T]) Push(w *Waiter[T]) { l.PushFor(w, l) }

// PushFor is Push for a list that is part of a larger queue. However w leaves, it does so through
// owner.Remove, which must call l.Remove.
func (l *List[T]) PushFor(w *Waiter[T], owner Queue[T]) {
	w.in = owner
	head := l.head
	if head == nil {
		w.next, w.prev, w.count = w, w, 1
		l.head = w
		return
	}
	w.next, w.prev = head, head.prev
	head.prev.next, head.prev = w, w
	head.count++
}

// Remove takes w out and leaves its outcome open, so it can join another queue
// under the same guard.
func (l *List[T]) Remove(w *Waiter[T]) {
	length := l.head.count - 1
	if length == 0 {
		l.head = nil
	} else {
		w.prev.next, w.next.prev = w.next, w.prev
		if l.head == w {
			l.head = w.next
		}
		l.head.count = length
	}
	w.in, w.next, w.prev = nil, nil, nil
}
