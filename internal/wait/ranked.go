package wait

import (
	"container/heap"
	"slices"
)

// keptRanks is the capacity below which a Ranked does not give memory back.
const keptRanks = 64

// A Ranked is a queue in which the lowest rank comes first, and ties in FIFO order.
// Adding and removing take O(log n), and O(1) for rank 0. Every method needs the guard.
type Ranked[T any] struct {
	plain    List[T]     // rank 0
	heap     rankHeap[T] // the others
	arrivals uint64
}

// A place is where a waiter stands in the heap.
type place[T any] struct {
	waiter  *Waiter[T]
	queue   *Ranked[T]
	rank    int64
	arrival uint64
	index   int
}

// Len returns the number of waiters.
func (r *Ranked[T]) Len() int { return r.plain.Len() + len(r.heap) }

// Live returns the first waiter that is not cancelled, or nil. It drops the
// cancelled ones that it meets.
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
	p := w.home.places.Get()
	*p = place[T]{waiter: w, queue: r, rank: rank, arrival: r.arrivals}
	w.in = p
	heap.Push(&r.heap, p)
}

// Remove takes w out of the heap and leaves its outcome open.
func (p *place[T]) Remove(w *Waiter[T]) {
	r := p.queue
	heap.Remove(&r.heap, p.index)
	if c := cap(r.heap); c > keptRanks && len(r.heap) < c/4 {
		r.heap = slices.Clone(r.heap)
	}
	*p, w.in = place[T]{}, nil
	w.home.places.Put(p)
}

type rankHeap[T any] []*place[T]

func (h *rankHeap[T]) Len() int { return len(*h) }

func (h *rankHeap[T]) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.rank < b.rank || a.rank == b.rank && a.arrival < b.arrival
}

func (h *rankHeap[T]) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *rankHeap[T]) Push(x any) {
	p := x.(*place[T])
	p.index = len(*h)
	*h = append(*h, p)
}

func (h *rankHeap[T]) Pop() any {
	last := len(*h) - 1
	p := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return p
}
