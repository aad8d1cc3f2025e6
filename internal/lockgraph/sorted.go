//go:build deadlock

package lockgraph

import (
	"cmp"
	"math"
	"slices"
)

// A search for a cycle at each new arc would cost as much as the graph is large. So the
// locks that have arcs are kept in a topological order: a list in which arcs point forward.
// A new arc that points forward too closes no cycle, and needs no search. For one that does
// not, only the locks between its two ends are searched, and then moved (Marchetti-Spaccamela,
// Nanni and Rohnert's algorithm).
//
// An arc that does close a cycle stays in the graph, and points backward. The order proves
// nothing about paths through such an arc, so the locks before and after it are marked.
//
// Everything here needs the graph's mutex.

// A position is a lock's place in the order.
type position struct {
	prev, next *lock  // nil while it has no place
	label      uint64 // labels grow around the ring, from that of sorted, and may wrap

	// A path leads from here to a backward arc, or from one to here. Wrongly set, they cost a search.
	leadsBack, followsBack bool
}

// sorted is the start of the list, which is a ring.
var sorted lock

func init() { sorted.prev, sorted.next = &sorted, &sorted }

func compareLocks(a, b *lock) int { return cmp.Compare(a.label-sorted.label, b.label-sorted.label) }

func (l *lock) precedes(other *lock) bool { return compareLocks(l, other) < 0 }

// sortArc follows a new arc, and reports whether that may be part of a cycle.
func sortArc(from, to *lock) bool {
	if from.next == nil {
		from.placeAfter(&sorted)
	}
	if to.next == nil {
		to.placeAfter(from)
	}
	forward := from.precedes(to) || to.moveBehind(from)
	if !forward || to.leadsBack {
		from.markLeadsBack()
	}
	if !forward || from.followsBack {
		to.markFollowsBack()
	}
	return to.leadsBack && from.followsBack
}

// moveBehind moves l, and all that must follow it, to just after last. It fails if last is one of those.
func (l *lock) moveBehind(last *lock) bool {
	moving, seen := []*lock{l}, map[*lock]bool{}
	for i := 0; i < len(moving); i++ {
		for a := range moving[i].after {
			if a.to == last {
				return false
			}
			if a.to.precedes(last) && moving[i].precedes(a.to) && !seen[a.to] {
				seen[a.to], moving = true, append(moving, a.to)
			}
		}
	}
	slices.SortFunc(moving, compareLocks)
	for _, m := range moving {
		m.unplace()
		m.placeAfter(last)
		last = m
	}
	return true
}

// placeAfter spreads out the labels of the first n locks whose span is more than n², which
// takes O(log n) on average (Dietz and Sleator's list labelling).
func (l *lock) placeAfter(prev *lock) {
	n, end := uint64(1), prev.next
	for end != prev && end.label-prev.label <= n*n {
		n, end = n+1, end.next
	}
	span := end.label - prev.label
	if end == prev {
		span = math.MaxUint64
	}
	l.prev, l.next = prev, prev.next
	l.prev.next, l.next.prev = l, l
	for m := l; m != end; m = m.next {
		m.label = m.prev.label + span/(n+1)
	}
}

func (l *lock) unplace() {
	if l.next != nil {
		l.prev.next, l.next.prev = l.next, l.prev
		l.prev, l.next = nil, nil
	}
}

func (l *lock) markLeadsBack() {
	if !l.leadsBack {
		l.leadsBack = true
		for a := range l.before {
			a.to.markLeadsBack()
		}
	}
}

func (l *lock) markFollowsBack() {
	if !l.followsBack {
		l.followsBack = true
		for a := range l.after {
			a.to.markFollowsBack()
		}
	}
}
