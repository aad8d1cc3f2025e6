//go:build deadlock

package lockgraph

import "time"

// Under Holds the timeout runs from the start of a hold, once somebody has waited for it.
// The hold remembers the first waiter that gives up.
//
// Everything here needs the graph's mutex.

// watch starts the clock for a new wish.
func (w *wish) watch() {
	if !Holds.on() || w.lock.anonymous > 0 {
		watch(w.since)
	}
	if Holds.on() {
		for _, h := range w.lock.holds {
			if w.waitsFor(h) {
				watch(h.taken)
			}
		}
	}
}

// timeFrom starts the clock for a hold, which those who are queued now wait for.
func (h *hold) timeFrom(now time.Time) {
	h.taken = now
	if h.longestWait() != nil {
		watch(now)
	}
}

// timeHoldsFromNow is for the holds that began before the check was on.
func timeHoldsFromNow() {
	now := realNow()
	for _, g := range graph.goroutines {
		for _, h := range g.holds {
			h.timeFrom(now)
		}
	}
}

// waitsFor leaves out a reader that is behind a queued writer, since that writer waits for h too.
func (w *wish) waitsFor(h *hold) bool {
	upgrades := w.mode == Upgrade && w.by == h.by
	return w != h.record && !upgrades && !w.since.IsZero() && (w.mode.writes() || h.mode.writes()) && !w.refused()
}

func (h *hold) longestWait() *wish {
	for _, w := range h.lock.wishes {
		if w.waitsFor(h) {
			return w
		}
	}
	return nil
}

// giveUp comes before a wish that has failed is withdrawn.
func (w *wish) giveUp() {
	if !Holds.on() || w.by.wish != w {
		return
	}
	for _, h := range w.lock.holds {
		if h.gaveUp == nil && w.waitsFor(h) {
			h.gaveUp = &link{goroutine: w.by.id, wants: w.lock, wantedAt: w.keep()}
		}
	}
}

// timedHolds yields the holds that somebody has waited for.
func timedHolds(yield func(suspect) bool) {
	if !Holds.on() {
		return
	}
	for _, g := range graph.goroutines {
		for _, h := range g.holds {
			s := suspect{lock: h.lock, since: h.taken}
			if w := h.longestWait(); w != nil {
				s.waiter, s.began = w.asWaiter(), w.since
			} else if h.gaveUp != nil {
				s.waiter = *h.gaveUp
			} else {
				continue
			}
			if !h.taken.IsZero() && !yield(s) {
				return
			}
		}
	}
}
