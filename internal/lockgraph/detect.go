//go:build deadlock

package lockgraph

import "slices"

// Everything here needs the graph's mutex.

// A link is a Step whose stacks have not been looked up yet.
type link struct {
	goroutine        uint64
	holds, wants     *lock
	heldAt, wantedAt stack
	queued           bool      // it holds only a writer's place in the queue
	instances        [2]uint64 // if holds and wants are classes, the ids of the two locks
}

type finding struct {
	kind  Kind
	links []link
}

func (w *wish) from(h *hold) link {
	return link{goroutine: w.by.id, holds: h.lock, wants: w.lock, heldAt: h.at, wantedAt: w.at, queued: h == &w.hold}
}

// examine returns what is wrong with a new wish.
func (w *wish) examine() (found []finding) {
	if w.lock.isIgnored() {
		return nil
	}
	if i := slices.IndexFunc(w.lock.holds, func(h *hold) bool { return h.by == w.by }); i >= 0 {
		own := w.lock.holds[i]
		switch {
		case w.mode == Upgrade && slices.ContainsFunc(w.lock.holds[i+1:], func(h *hold) bool { return h.by == w.by }),
			w.mode == Write || own.mode.writes() && w.mode != Upgrade:
			return []finding{{Relock, []link{w.from(own)}}}
		case w.mode == Read:
			found = append(found, finding{NestedRead, []link{w.from(own)}})
		case w.mode == EagerRead:
			return nil // no writer can hold the lock, so this cannot wait
		}
	}
	orders := w.noteOrder()
	if cycle := w.cycle(); cycle != nil {
		orders = cycle // which says more than the order that led to it
	}
	if Classes.on() && len(w.by.holds) > 0 {
		orders = append(orders, w.noteClassOrder(orders != nil)...)
	}
	return append(found, orders...)
}

// blockers yields what keeps w waiting. A writer who waits holds its place in the queue.
func (w *wish) blockers(yield func(*hold) bool) {
	if w == nil || w.lock.isIgnored() || w.cancelled() || w.refused() {
		return
	}
	for _, h := range w.lock.holds {
		if h.by != w.by && !h.handlers && (w.mode.writes() || h.mode.writes()) && !yield(h) {
			return
		}
	}
	if w.mode != Read || !w.queued {
		return
	}
	for _, writer := range w.lock.wishes {
		if writer.mode.writes() && !writer.cancelled() && !yield(&writer.hold) {
			return
		}
	}
}

// cancelled is false for a wait in a synctest bubble other than the caller's: to look at
// that bubble's channel would end the process.
func (w *wish) cancelled() bool {
	call := w.call.Value()
	if call == nil || call.bubble != "" && call.bubble != currentBubble() {
		return false
	}
	select {
	case <-call.done:
		return true
	default:
		return false
	}
}

// cycle looks for a shortest chain of waits from w's goroutine back to it.
func (w *wish) cycle() []finding {
	if len(w.by.holds) == 0 || !w.blockerWaits() {
		return nil // the usual cases
	}
	type arrival struct {
		from *goroutine
		by   *hold
	}
	reached := map[*goroutine]arrival{}
	for queue := []*goroutine{w.by}; len(queue) > 0 && reached[w.by].by == nil; queue = queue[1:] {
		for h := range queue[0].wish.blockers {
			if reached[h.by].by == nil {
				reached[h.by], queue = arrival{queue[0], h}, append(queue, h.by)
			}
		}
	}
	if reached[w.by].by == nil {
		return nil
	}
	var links []link
	for g := w.by; links == nil || g != w.by; g = reached[g].from {
		links = append(links, g.wish.from(reached[g].by))
	}
	slices.Reverse(links[1:])
	w.cycled = true
	return []finding{{Cycle, links}}
}

// blockerWaits reports whether anyone who keeps w waiting also waits.
func (w *wish) blockerWaits() bool {
	for h := range w.blockers {
		if h.by.wish != nil {
			return true
		}
	}
	return false
}

// refused reports whether w is an upgrade that will fail at once, since another came first.
func (w *wish) refused() bool {
	if w.mode != Upgrade {
		return false
	}
	first := slices.IndexFunc(w.lock.wishes, func(other *wish) bool { return other.mode == Upgrade && !other.cancelled() })
	return first >= 0 && w.lock.wishes[first] != w
}
