//go:build deadlock

package lockgraph

import (
	"math/bits"
	"slices"
)

// Everything here needs the graph's mutex.

// An arc of the order graph leaves a lock that was held, for one that was wanted.
type arc struct {
	to        *lock
	heldWrite bool
	wanted    Mode
}

// toward returns the same arc with another end.
func (a arc) toward(l *lock) arc { return arc{l, a.heldWrite, a.wanted} }

// An order is the first time that an arc was seen.
type order = link

// stoppedBy reports whether a wish of mode m can be kept waiting by a hold.
func (m Mode) stoppedBy(heldWrite bool) bool { return m != EagerRead || heldWrite }

// orderedHolds keeps a goroutine that holds n locks from making n² arcs. Its earlier
// locks have arcs to the last few that it waited for, which makes the same cycles.
const orderedHolds = 16

// earlier yields the holds that get an arc to w's lock, the latest first. Past orderedHolds,
// only the 1st, 2nd, 4th, 8th and 16th of those that were waited for do, which keeps cycles as short.
func (w *wish) earlier(yield func(*hold) bool) {
	var waitedFor uint
	for _, h := range slices.Backward(w.by.holds) {
		if h.lock.isIgnored() {
			continue
		}
		if !h.tried {
			waitedFor++
			if len(w.by.holds) > orderedHolds && bits.OnesCount(waitedFor) > 1 {
				continue
			}
		}
		if !yield(h) || waitedFor == orderedHolds {
			return
		}
	}
}

func (w *wish) arcFrom(h *hold) arc {
	if w.mode == Upgrade {
		return arc{w.lock, h.mode.writes(), Write}
	}
	return arc{w.lock, h.mode.writes(), w.mode}
}

func (w *wish) orderFrom(h *hold) *order {
	o := w.from(h)
	o.heldAt, o.wantedAt = h.keep(), w.keep()
	return &o
}

// noteOrder adds an arc from each lock that w's goroutine holds, and returns the
// cycles that the new ones close.
func (w *wish) noteOrder() (found []finding) {
	for h := range w.earlier {
		if a := w.arcFrom(h); h.lock != w.lock && h.lock.after[a] == nil {
			if cycle := h.lock.addArc(a, w.orderFrom(h)); cycle != nil {
				found = append(found, finding{Order, cycle})
			}
		}
	}
	return found
}

// addArc returns a shortest cycle that starts with the new arc, or nil.
func (l *lock) addArc(a arc, first *order) []link {
	put(&l.after, a, first)
	put(&a.to.before, a.toward(l), true)
	if !sortArc(l, a.to) {
		return nil
	}
	if back := wayBack(a, l); back != nil {
		return append([]link{*first}, back...)
	}
	return nil
}

// dropArcs takes l out of the order graph.
func (l *lock) dropArcs() {
	for a := range l.after {
		remove(&a.to.before, a.toward(l))
	}
	for a := range l.before {
		remove(&a.to.after, a.toward(l))
	}
	l.after, l.before = nil, nil
	l.unplace()
}

// wayBack returns a shortest way from the end of start to home, on which each wish can
// be stopped by the next hold, or nil.
func wayBack(start arc, home *lock) (links []link) {
	type arrival struct {
		from arc
		by   *order
	}
	reached := map[arc]arrival{start: {}}
	for queue := []arc{start}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if at.to == home {
			if !at.wanted.stoppedBy(start.heldWrite) {
				continue
			}
			for ; at != start; at = reached[at].from {
				links = append(links, *reached[at].by)
			}
			slices.Reverse(links)
			return links
		}
		for next, o := range at.to.after {
			if _, seen := reached[next]; !seen && next.to != start.to && !next.to.isIgnored() && at.wanted.stoppedBy(next.heldWrite) {
				reached[next], queue = arrival{at, o}, append(queue, next)
			}
		}
	}
	return nil
}
