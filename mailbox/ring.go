package mailbox

import "unsafe"

// keptBytes is the size below which a buffer does not give memory back, so that
// one that fills and empties all the time does not allocate.
const keptBytes = 32 << 10

// roomy reports whether a buffer that holds n in slots should be halved.
func roomy[E any](slots []E, n int) bool {
	return n < len(slots)/4 && uintptr(len(slots))*unsafe.Sizeof(slots[0]) > keptBytes
}

// A ring is a FIFO buffer. Its size is a power of two, or zero.
type ring[T any] struct {
	// The slots are no slice, which would stop a Box from being comparable, as its API says it is.
	slots         *T
	size, head, n int
}

func (r *ring[T]) at(i int) *T { return &r.all()[(r.head+i)&(r.size-1)] }

func (r *ring[T]) all() []T { return unsafe.Slice(r.slots, r.size) }

func (r *ring[T]) first() T { return *r.at(0) }

func (r *ring[T]) put(v T) {
	if r.n == r.size {
		r.resize(max(1, 2*r.n))
	}
	*r.at(r.n) = v
	r.n++
}

func (r *ring[T]) take(match func(T) bool) (v T, ok bool) {
	i := 0
	for match != nil && !match(*r.at(i)) {
		i++
		if i == r.n {
			return v, false
		}
	}
	for ; i > 0; i-- { // move it to the front, and keep the others in order
		*r.at(i), *r.at(i - 1) = *r.at(i - 1), *r.at(i)
	}
	return r.takeFirst(), true
}

func (r *ring[T]) takeFirst() (v T) {
	first := r.at(0)
	v, *first = *first, v
	r.head, r.n = (r.head+1)&(r.size-1), r.n-1
	if roomy(r.all(), r.n) {
		r.resize(r.size / 2)
	}
	return v
}

// takeRun moves the first messages into into, up to where the slots wrap round.
func (r *ring[T]) takeRun(into []T) int {
	run := r.all()[r.head:min(r.head+r.n, r.size)]
	n := copy(into, run)
	clear(run[:n])
	r.head, r.n = (r.head+n)&(r.size-1), r.n-n
	for roomy(r.all(), r.n) {
		r.resize(r.size / 2)
	}
	return n
}

func (r *ring[T]) resize(size int) {
	slots := make([]T, size)
	for i := range r.n {
		slots[i] = *r.at(i)
	}
	r.slots, r.size, r.head = &slots[0], size, 0
}
