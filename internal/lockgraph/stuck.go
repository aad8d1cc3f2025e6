//go:build deadlock

package lockgraph

import (
	"slices"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/fastgoid"
)

// ring runs on the timer's goroutine. The timer is set again before the handler runs,
// so a handler that blocks does not stop later checks.
func ring() {
	reports := findStuck()
	if reports == nil {
		return
	}
	graph.Lock()
	g := goroutineOf(fastgoid.Current())
	g.reporting = true
	graph.Unlock()
	defer func() {
		graph.Lock()
		defer graph.Unlock()
		g.reporting = false
		g.tidy()
	}()
	for _, r := range reports {
		deliver(r)
	}
}

func findStuck() (reports []Report) {
	graph.Lock()
	defer graph.Unlock()
	if alarm.checking {
		return nil
	}
	alarm.checking = true
	defer setAgain()
	overdue := overdueWishes()
	if overdue == nil {
		return nil
	}
	// Only a hold that lasts from before the dump until after it is reported. Otherwise a
	// goroutine that let go and returned meanwhile would seem to have ended with the lock.
	holders := map[uint64]bool{}
	for _, w := range overdue {
		w.overdue = true
		for _, h := range w.lock.holds {
			h.checked, holders[h.by.id] = true, true
		}
	}
	graph.Unlock()
	places := locate(holders) // a holder must not be seen waiting for the graph
	graph.Lock()
	for _, w := range overdue {
		// The record of a wait or a hold that has ended has lost its mark, whoever has it now.
		if !w.overdue || w.by.wish != w || alarm.timeout == 0 || w.lock.isIgnored() {
			continue
		}
		holds := slices.DeleteFunc(slices.Clone(w.lock.holds), func(h *hold) bool { return !h.checked })
		if len(holds) > 0 || w.lock.anonymous > 0 {
			reports = append(reports, w.reportStuck(holds, places))
		} else {
			w.lock.unstuck = time.Now() // it is changing hands
		}
	}
	return reports
}

// The rest needs the graph's mutex.

// timedWishes yields the waits that can lead to a report.
func timedWishes(yield func(*wish) bool) {
	if alarm.timeout == 0 {
		return
	}
	for _, g := range graph.goroutines {
		if w := g.wish; w != nil && !w.since.IsZero() && !w.lock.stuck && !w.lock.isIgnored() && !yield(w) {
			return
		}
	}
}

func (w *wish) due() time.Time { return later(w.since, w.lock.unstuck).Add(alarm.timeout) }

// overdueWishes returns the longest wait for each lock that has an overdue one, oldest first.
func overdueWishes() []*wish {
	now, seen := time.Now(), map[*lock]bool{}
	var overdue []*wish
	for w := range timedWishes {
		if !now.Before(w.due()) {
			overdue = append(overdue, w)
		}
	}
	slices.SortFunc(overdue, func(a, b *wish) int { return a.since.Compare(b.since) })
	return slices.DeleteFunc(overdue, func(w *wish) bool {
		repeat := seen[w.lock]
		seen[w.lock] = true
		return repeat
	})
}

// reportStuck names every holder, whatever its mode: a reader that waits behind a queued
// writer really waits for the readers that keep that writer out.
func (w *wish) reportStuck(holds []*hold, places map[uint64]place) Report {
	w.lock.stuck = true
	links := []link{{goroutine: w.by.id, wants: w.lock, wantedAt: w.at}}
	for _, h := range holds {
		h.stuck = true
		l := link{goroutine: h.by.id, holds: h.lock, heldAt: h.at}
		if next := h.by.wish; next != nil && !next.since.IsZero() && !next.lock.isIgnored() {
			l.wants, l.wantedAt = next.lock, next.at
		}
		links = append(links, l)
	}
	r := finding{Stuck, links}.resolve()
	for i, h := range holds {
		r.Steps[1+i].State, r.Steps[1+i].NowAt = places[h.by.id].state, places[h.by.id].frames
	}
	if w.lock.anonymous > 0 {
		r.Steps = append(r.Steps, Step{Holds: r.Steps[0].Wants, State: unknown})
	}
	return r
}

// released comes after a release. Once the holds that were reported have ended, whoever
// still waits is timed afresh, since the next hold may be another hang.
func (l *lock) released() {
	if l.stuck && l.anonymous == 0 && !slices.ContainsFunc(l.holds, func(h *hold) bool { return h.stuck }) {
		l.stuck, l.unstuck = false, realNow()
		watch(l.unstuck)
	}
}
