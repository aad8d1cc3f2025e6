package wait

import (
	"container/heap"
	"slices"
)

// A Ranked is a queue in which the lowest rank comes first, and ties in FIFO order.
// Adding and removing take O(log n), and O(1) for rank 0. Every method needs the guard.
type Ranked[T any] struct {
	plain    List[T]     // rank 0
	heap     rankHeap[T] // the others
	arrivals int64
}

// Len returns the number of waiters.
func (r *Ranked[T]) Len() int { return r.plain.Len() + len(r.heap) }

// Live drops the cancelled waiters at the front and returns the first other, or nil.
func (r *Ranked[T]) Live() *Waiter[T] {
	for len(r.heap) > 0 && r.heap[0].waiter.Cancelled() {
		r.heap[0].waiter.Drop()
	}
	w := r.plain.Live()
	if len(r.heap) > 0 && (w == nil || r.heap[0].rank < 0) {
		return r.heap[0].waiter
	}
	return w
}

// Push adds w, behind the others of its rank.
func (r *Ranked[T]) Push(w *Waiter[T], rank int64) {
	if rank == 0 {
		r.plain.Push(w)
		return
	}
	r.arrivals++
	w.in, w.count = &r.heap, len(r.heap)
	r.heap = append(r.heap, place[T]{w, rank, r.arrivals})
	heap.Fix(&r.heap, w.count) // heap.Push would allocate
}

type rankHeap[T any] []place[T]

type place[T any] struct {
	waiter        *Waiter[T]
	rank, arrival int64
}

func (h *rankHeap[T]) Remove(w *Waiter[T]) {
	const small = 64 // such a heap keeps its memory, so that it does not allocate all the time
	heap.Remove(h, w.count)
	w.in = nil
	if cap(*h) > max(small, 4*len(*h)) {
		*h = slices.Clone(*h)
	}
}

func (h *rankHeap[T]) Len() int   { return len(*h) }
func (h *rankHeap[T]) Push(p any) { *h = append(*h, p.(place[T])) }
func (h *rankHeap[T]) Pop() any   { *h = slices.Delete(*h, len(*h)-1, len(*h)); return nil }

func (h *rankHeap[T]) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.rank < b.rank || a.rank == b.rank && a.arrival < b.arrival
}

func (h *rankHeap[T]) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].waiter.count, s[j].waiter.count = i, j
}
