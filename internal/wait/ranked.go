package wait

import (
	"container/heap"
	"slices"
)

// keptRanks is the capacity below which a Ranked does not give memory back.
const keptRanks = 64

// A Ranked is a queue in which the lowest Amount comes first, and ties in FIFO
// order. Push and Remove take O(log n). Every method needs the guard.
type Ranked struct {
	heap    rankHeap
	tickets uint64
}

// Len returns the number of waiters.
func (r *Ranked) Len() int { return len(r.heap) }

// Live drops the dead waiters at the front and returns the first other, or nil.
func (r *Ranked) Live() *Waiter {
	for len(r.heap) > 0 {
		w := r.heap[0]
		if !w.Dead() {
			return w
		}
		w.Drop()
	}
	return nil
}

// Push adds w, behind the others of its rank.
func (r *Ranked) Push(w *Waiter) {
	r.tickets++
	w.in, w.ticket = r, r.tickets
	heap.Push(&r.heap, w)
}

// Remove takes w out and leaves its fate open.
func (r *Ranked) Remove(w *Waiter) {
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
