package semaphore

import (
	"container/heap"
	"slices"
)

// keptFlows is the capacity below which a collection of flows does not give memory back.
const keptFlows = 64

// A flowHeap has the flow with the least sortKey on top.
type flowHeap []*place

// A sortKey is compared field by field.
type sortKey struct{ major, minor int64 }

// A place is where one flow stands in one heap.
type place struct {
	key   sortKey
	flow  *flow // nil while it is not in the heap
	index int
}

// top returns nil if h is empty.
func (h *flowHeap) top() *flow {
	if len(*h) == 0 {
		return nil
	}
	return (*h)[0].flow
}

// set adds l, whose place in h is p, or moves it.
func (h *flowHeap) set(l *flow, p *place, key sortKey) {
	switch {
	case p.flow == nil:
		p.key, p.flow = key, l
		heap.Push(h, p)
	case p.key != key:
		p.key = key
		heap.Fix(h, p.index)
	}
}

// remove takes p out, if it is in h.
func (h *flowHeap) remove(p *place) {
	if p.flow == nil {
		return
	}
	heap.Remove(h, p.index)
	*p = place{}
	if cap(*h) > keptFlows && len(*h) < cap(*h)/4 {
		*h = slices.Clone(*h)
	}
}

func (h *flowHeap) Len() int { return len(*h) }

func (h *flowHeap) Less(i, j int) bool {
	a, b := (*h)[i].key, (*h)[j].key
	return a.major < b.major || a.major == b.major && a.minor < b.minor
}

func (h *flowHeap) Swap(i, j int) {
	s := *h
	s[i], s[j] = s[j], s[i]
	s[i].index, s[j].index = i, j
}

func (h *flowHeap) Push(x any) {
	p := x.(*place)
	p.index = len(*h)
	*h = append(*h, p)
}

func (h *flowHeap) Pop() any {
	last := len(*h) - 1
	p := (*h)[last]
	(*h)[last] = nil
	*h = (*h)[:last]
	return p
}
