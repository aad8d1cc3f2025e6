package wait

import (
	"container/heap"
	"slices"
)

// An Evictable is a Ranked that also knows whom it would serve last, and who has waited
// longest. Every method needs the guard.
type Evictable[T any] struct {
	plain List[T] // rank 0
	// This is nil until another rank is used. As a pointer it also keeps the semaphores
	// comparable, which is part of their API.
	ranks *otherRanks[T]
}

// otherRanks has the waiters whose rank is not 0, in three orders.
type otherRanks[T any] struct {
	first   Ranked[T]   // with the one to be served first on top
	last    lastHeap[T] // with the one to be served last on top
	arrived List[T]
}

// Len returns the number of waiters.
func (q *Evictable[T]) Len() int { return q.plain.Len() + q.others().Len() }

// others returns the waiters whose rank is not 0, in order of arrival.
func (q *Evictable[T]) others() *List[T] {
	if q.ranks == nil {
		return new(List[T])
	}
	return &q.ranks.arrived
}

// Live returns the first waiter that is not cancelled, or nil. It drops the cancelled ones
// that it meets.
func (q *Evictable[T]) Live() *Waiter[T] {
	w := q.plain.Live()
	if r := q.ranks; r != nil && r.first.Live() != nil && (w == nil || r.first.heap[0].rank < 0) {
		return r.first.heap[0].waiter
	}
	return w
}

// Push adds w, behind the others of its rank.
func (q *Evictable[T]) Push(w *Waiter[T], rank int64) {
	if rank == 0 {
		q.plain.Push(w)
		return
	}
	if q.ranks == nil {
		q.ranks = new(otherRanks[T])
	}
	r := q.ranks
	r.arrived.Push(w)
	r.first.Push(w, rank)
	p := w.in.(*place[T])
	p.evictable, w.in = r, (*evictablePlace[T])(p)
	heap.Push(&r.last, p)
}

// Last returns the newest waiter of the highest rank that is not cancelled, or nil. It
// drops the cancelled ones that it meets.
func (q *Evictable[T]) Last() *Waiter[T] {
	for {
		var w *Waiter[T]
		switch r := q.ranks; {
		case r != nil && len(r.last) > 0 && (q.plain.head == nil || r.last[0].rank > 0):
			w = r.last[0].waiter
		case q.plain.head != nil:
			w = q.plain.head.prev
		}
		if w == nil || !w.Cancelled() {
			return w
		}
		w.Drop()
	}
}

// Living yields each waiter that is not cancelled, and drops the others. The loop may
// remove the waiter that it is given.
func (q *Evictable[T]) Living(yield func(*Waiter[T]) bool) {
	more := true
	q.plain.Living(func(w *Waiter[T]) bool { more = yield(w); return more })
	if more {
		q.others().Living(yield)
	}
}

// DropCancelled drops every cancelled waiter.
func (q *Evictable[T]) DropCancelled() { q.Living(func(*Waiter[T]) bool { return true }) }

// Old returns the oldest of some rank's waiters that are not cancelled, if old is true of it.
// It returns nil if old is true of nobody. Old must be true of all who came before such a waiter.
func (q *Evictable[T]) Old(old func(*Waiter[T]) bool) *Waiter[T] {
	for _, l := range [...]*List[T]{&q.plain, q.others()} {
		if w := l.Live(); w != nil && old(w) {
			return w
		}
	}
	return nil
}

// Take is Push for a waiter that is in another queue, under the same guard.
func (q *Evictable[T]) Take(w *Waiter[T], rank int64) {
	w.in.Remove(w)
	q.Push(w, rank)
}

// An evictablePlace is a place in both heaps.
type evictablePlace[T any] place[T]

// Remove takes w out of its Evictable and leaves its outcome open.
func (p *evictablePlace[T]) Remove(w *Waiter[T]) {
	q := p.evictable
	q.arrived.Remove(w)
	heap.Remove(&q.last, p.lastIndex)
	if c := cap(q.last); c > keptRanks && len(q.last) < c/4 {
		q.last = slices.Clone(q.last)
	}
	(*place[T])(p).Remove(w)
}

// A lastHeap is a rankHeap upside down.
type lastHeap[T any] rankHeap[T]

func (h *lastHeap[T]) Len() int { return len(*h) }

func (h *lastHeap[T]) Less(i, j int) bool { return (*rankHeap[T])(h).Less(j, i) }

func (h *lastHeap[T]) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].lastIndex, s[j].lastIndex = i, j
}

func (h *lastHeap[T]) Push(x any) {
	p := x.(*place[T])
	p.lastIndex = len(*h)
	*h = append(*h, p)
}

func (h *lastHeap[T]) Pop() any { return (*rankHeap[T])(h).Pop() }
