package wait

// A List is a FIFO queue of waiters, with O(1) removal from any place. It is
// one word, so that a Mutex fits in two. Every method needs the guard.
type List struct {
	head *Waiter
}

// Len returns the number of waiters.
func (l *List) Len() int {
	if l.head == nil {
		return 0
	}
	return l.head.size
}

// First returns the oldest waiter, or nil.
func (l *List) First() *Waiter { return l.head }

// After returns the waiter behind w, or nil.
func (l *List) After(w *Waiter) *Waiter {
	if w.next == l.head {
		return nil
	}
	return w.next
}

// Live drops the dead waiters at the front and returns the first other, or nil.
func (l *List) Live() *Waiter {
	for l.head != nil && l.head.Dead() {
		l.head.Drop()
	}
	return l.head
}

// Living yields each waiter that is not dead, in order, and drops the others. The
// loop may remove the waiter that it is given.
func (l *List) Living(yield func(*Waiter) bool) {
	for w := l.head; w != nil; {
		next := l.After(w)
		if w.Dead() {
			w.Drop()
		} else if !yield(w) {
			return
		}
		w = next
	}
}

// DropDead drops every dead waiter.
func (l *List) DropDead() { l.Living(func(*Waiter) bool { return true }) }

// Push adds w at the back.
func (l *List) Push(w *Waiter) {
	w.in = l
	head := l.head
	if head == nil {
		w.next, w.prev, w.size = w, w, 1
		l.head = w
		return
	}
	w.next, w.prev = head, head.prev
	head.prev.next, head.prev = w, w
	head.size++
}

// Remove takes w out and leaves its fate open, so it can join another queue
// under the same guard.
func (l *List) Remove(w *Waiter) {
	if size := l.head.size - 1; size == 0 {
		l.head = nil
	} else {
		w.prev.next, w.next.prev = w.next, w.prev
		if l.head == w {
			l.head = w.next
		}
		l.head.size = size
	}
	w.in, w.next, w.prev = nil, nil, nil
}
