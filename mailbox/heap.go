package mailbox

// A heap is a priority buffer. It is not container/heap, because cmp may panic:
// each operation here makes all its comparisons before it moves anything.
type heap[T any] struct {
	cmp     func(a, b T) int
	entries []entry[T]
	tickets uint64
}

type entry[T any] struct {
	value  T
	ticket uint64 // breaks ties in FIFO order
}

func parent(i int) int { return (i - 1) / 2 }

func (h *heap[T]) less(a, b *entry[T]) bool {
	c := h.cmp(a.value, b.value)
	return c < 0 || c == 0 && a.ticket < b.ticket
}

func (h *heap[T]) first() T { return h.entries[0].value }

func (h *heap[T]) put(v T) {
	h.tickets++
	e, hole := entry[T]{v, h.tickets}, len(h.entries)
	place := h.above(hole, &e)
	h.entries = append(h.entries, e)
	h.fill(hole, place, e)
}

func (h *heap[T]) take(match func(T) bool) (v T, ok bool) {
	hole := 0
	if match != nil {
		hole = h.least(match)
		if hole < 0 {
			return v, false
		}
	}
	v = h.entries[hole].value

	last := len(h.entries) - 1
	if e := h.entries[last]; hole != last {
		place := h.above(hole, &e)
		if place == hole {
			place = h.below(hole, last, &e)
		}
		h.fill(hole, place, e)
	}
	h.entries[last] = entry[T]{}
	h.entries = h.entries[:last]
	if roomy(h.entries[:cap(h.entries)], last) {
		h.entries = append(make([]entry[T], 0, 2*last), h.entries...)
	}
	return v, true
}

// least returns the index of the least entry that match accepts, or -1.
func (h *heap[T]) least(match func(T) bool) int {
	best := -1
	for i := range h.entries {
		if e := &h.entries[i]; (best < 0 || h.less(e, &h.entries[best])) && match(e.value) {
			best = i
		}
	}
	return best
}

// above returns how far up from i the entry e belongs.
func (h *heap[T]) above(i int, e *entry[T]) int {
	for i > 0 && h.less(e, &h.entries[parent(i)]) {
		i = parent(i)
	}
	return i
}

// below returns how far down from i the entry e belongs, among the first n.
func (h *heap[T]) below(i, n int, e *entry[T]) int {
	for child := 2*i + 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.less(&h.entries[child+1], &h.entries[child]) {
			child++
		}
		if !h.less(&h.entries[child], e) {
			break
		}
		i = child
	}
	return i
}

// fill puts e at place, and moves each entry between there and hole one step
// towards the hole.
func (h *heap[T]) fill(hole, place int, e entry[T]) {
	for ; hole > place; hole = parent(hole) {
		h.entries[hole] = h.entries[parent(hole)]
	}
	for ; place > hole; place = parent(place) {
		e, h.entries[place] = h.entries[place], e
	}
	h.entries[hole] = e
}
