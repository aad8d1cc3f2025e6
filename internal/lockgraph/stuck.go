//go:build deadlock

package lockgraph

import (
	"cmp"
	"iter"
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

// A suspect is a lock or a semaphore that will be Stuck if nothing changes.
type suspect struct {
	lock    *lock
	account *account  // of a semaphore: the permits that are waited for
	waiter  link      // valid only until the graph's mutex is released
	began   time.Time // when that wait began; zero if it has ended
	since   time.Time // the timeout runs from here
}

func (s suspect) due() time.Time { return s.since.Add(alarm.timeout) }

func findStuck() (reports []Report) {
	graph.Lock()
	defer graph.Unlock()
	if alarm.checking {
		return nil
	}
	alarm.checking = true
	defer setAgain()
	now := time.Now()
	// Only a hold that lasts from before the dump until after it is reported. Otherwise a
	// goroutine that let go and returned meanwhile would seem to have ended with the lock.
	holders := map[uint64]bool{}
	before := overdue(now)
	if before == nil {
		return nil
	}
	for _, s := range before {
		for _, h := range s.lock.holds {
			h.checked, holders[h.by.id] = true, true
		}
		for _, group := range s.account.byPlace() {
			holders[group.oldest.by] = true
		}
	}
	graph.Unlock()
	places := locate(holders) // a holder must not be seen waiting for the graph
	graph.Lock()
	for _, s := range overdue(now) {
		// The record of a hold that has ended has lost its mark, whoever has it now.
		holds := slices.DeleteFunc(slices.Clone(s.lock.holds), func(h *hold) bool { return !h.checked })
		switch {
		case s.account != nil:
			reports = append(reports, s.reportPermits(places))
		case len(holds) > 0 || s.lock.anonymous > 0:
			reports = append(reports, s.reportHolds(holds, places))
		default:
			s.lock.unstuck = time.Now() // it is changing hands
		}
	}
	for _, s := range before {
		for _, h := range s.lock.holds {
			h.checked = false
		}
	}
	return reports
}

// The rest needs the graph's mutex.

// suspects yields all that can lead to a report. A lock may come many times.
func suspects(yield func(suspect) bool) {
	if alarm.timeout == 0 {
		return
	}
	for _, source := range []iter.Seq[suspect]{timedWaits, timedHolds, timedPermits} {
		for s := range source {
			if !s.lock.stuck && !s.lock.isIgnored() && !yield(s) {
				return
			}
		}
	}
}

// timedWaits yields the waits for locks. Holds leaves it only those behind unknown readers.
func timedWaits(yield func(suspect) bool) {
	for _, g := range graph.goroutines {
		w := g.wish
		if w == nil || w.since.IsZero() || Holds.on() && w.lock.anonymous == 0 {
			continue
		}
		if !yield(suspect{lock: w.lock, waiter: w.asWaiter(), began: w.since, since: later(w.since, w.lock.unstuck)}) {
			return
		}
	}
}

func (w *wish) asWaiter() link { return link{goroutine: w.by.id, wants: w.lock, wantedAt: w.at} }

// overdue returns each suspect that is due at now once, with its longest wait, oldest first.
func overdue(now time.Time) (due []suspect) {
	for s := range suspects {
		if !now.Before(s.due()) {
			due = append(due, s)
		}
	}
	slices.SortFunc(due, func(a, b suspect) int { return cmp.Or(a.since.Compare(b.since), a.began.Compare(b.began)) })
	type subject struct {
		*lock
		*account
	}
	seen := map[subject]bool{}
	return slices.DeleteFunc(due, func(s suspect) bool {
		repeat := seen[subject{s.lock, s.account}]
		seen[subject{s.lock, s.account}] = true
		return repeat
	})
}

// reportHolds names every holder, whatever its mode: a reader that waits behind a queued
// writer really waits for the readers that keep that writer out.
func (s suspect) reportHolds(holds []*hold, places map[uint64]place) Report {
	s.lock.stuck = true
	links := []link{s.waiter}
	for _, h := range holds {
		h.stuck = true
		l := link{goroutine: h.by.id, holds: h.lock, heldAt: h.at}
		if next := h.by.wish; next != nil && !next.since.IsZero() && !next.lock.isIgnored() {
			l.wants, l.wantedAt = next.lock, next.at
		}
		links = append(links, l)
	}
	r := finding{Stuck, links}.resolve()
	r.Steps[0].GaveUp = s.began.IsZero()
	for i, h := range holds {
		step := &r.Steps[1+i]
		step.State, step.NowAt = places[h.by.id].state, places[h.by.id].frames
		if Holds.on() {
			step.Age = age(h.taken)
		}
	}
	if s.lock.anonymous > 0 {
		r.Steps = append(r.Steps, Step{Holds: r.Steps[0].Wants, State: unknown})
	}
	return r
}

func age(since time.Time) time.Duration {
	if since.IsZero() {
		return 0
	}
	return time.Since(since)
}

// released comes after a release. Once the holds that were reported have ended, whoever
// still waits is timed afresh, since the next hold may be another hang.
func (l *lock) released() {
	ended := l.stuck && l.anonymous == 0 && !slices.ContainsFunc(l.holds, func(h *hold) bool { return h.stuck })
	if ended {
		l.stuck = false
	}
	// Unknown readers have no age, so for them Holds goes by the last release.
	if ended || l.anonymous > 0 && Holds.on() {
		l.unstuck = realNow()
		watch(l.unstuck)
	}
}
