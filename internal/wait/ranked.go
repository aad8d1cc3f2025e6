package wait

import (
	"container/heap"
	"slices"
)

// keptRanks is the capacity below which a Ranked does not give memory back.
const keptRanks = 64

// A Ranked is a queue in which the lowest Amount comes first, and ties in FIFO
// order. Push and Remove take O(log n), and O(1) for rank 0. Every method needs the guard.
type Ranked struct {
	plain   List     // rank 0
	heap    rankHeap // the others
	tickets uint64
}

// Len returns the number of waiters.
func (r *Ranked) Len() int { return r.plain.Len() + len(r.heap) }

// Live returns the first waiter that is not dead, or nil. It drops the dead that it meets.
func (r *Ranked) Live() *Waiter {
	for len(r.heap) > 0 && r.heap[0].Dead() {
		r.heap[0].Drop()
	}
	w := r.plain.Live()
	if len(r.heap) > 0 && (w == nil || r.heap[0].Amount < 0) {
		return r.heap[0]
	}
	return w
}

// Push adds w, behind the others of its rank.
func (r *Ranked) Push(w *Waiter) {
	if w.Amount == 0 {
		r.plain.Push(w)
		return
	}
	r.tickets++
	w.in, w.ticket = r, r.tickets
	heap.Push(&r.heap, w)
}

// Remove takes w out and leaves its fate open.
func (r *Ranked) Remove(w *Waiter) {
	if w.Amount == 0 {
		r.plain.Remove(w)
		return
	}
	heap.Remove(&r.heap, w.index)
	w.in = nil
	if c := cap(r.heap); c > keptRanks && len(r.heap) < c/4 {
		r.heap = slices.Clone(r.heap)
	}
}

type rankHeap []*Waiter

func (h *rankHeap) Len() int { return len(*h) }

func (h *rankHeap) Less(i, j int) bool {
	a, b := (*h)[i], (*h)[j]
	return a.Amount < b.Amount || a.Amount == b.Amount && a.ticket < b.ticket
}

func (h *rankHeap) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *rankHeap) Push(x any) {
	w := x.(*Waiter)
	w.index = len(*h)
	*h = append(*h, w)
}

func (h *rankHeap) Pop() any {
	last := len(*h) - 1
	w := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return w
}
