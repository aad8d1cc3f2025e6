package mailbox

// A buffer keeps messages in the order of delivery. If match or cmp panics, it is left as it
// was. The ring lies within it, so that a FIFO box touches fewer cache lines.
type buffer[T any] struct {
	len  int
	ring ring[T]
	heap *heap[T] // nil unless the box has priorities
}

func (b *buffer[T]) put(v T) {
	if b.heap != nil {
		b.heap.put(v)
	} else {
		b.ring.put(v)
	}
	b.len++
}

// hasSlot reports whether a FIFO buffer can take one more without growing, or passing capacity.
func (b *buffer[T]) hasSlot(capacity int) bool { return b.ring.n < min(b.ring.size, capacity) }

// fillSlot is put after hasSlot. It inlines.
func (b *buffer[T]) fillSlot(v T) {
	*b.ring.at(b.ring.n) = v
	b.ring.n++
	b.len++
}

// emptySlot takes the first message of a ring that has one.
func (b *buffer[T]) emptySlot() T {
	b.len--
	return b.ring.takeFirst()
}

// take removes the first message that match accepts. The buffer is not empty.
func (b *buffer[T]) take(match func(T) bool) (v T, ok bool) {
	if b.heap != nil {
		v, ok = b.heap.take(match)
	} else {
		v, ok = b.ring.take(match)
	}
	if ok {
		b.len--
	}
	return v, ok
}

// takeRun is many takes at the price of one. It takes nothing from a box with priorities, and
// may stop before into is full or the buffer is empty.
func (b *buffer[T]) takeRun(into []T) int {
	n := b.ring.takeRun(into)
	b.len -= n
	return n
}

func (b *buffer[T]) first() T {
	if b.heap != nil {
		return b.heap.first()
	}
	return b.ring.first()
}
