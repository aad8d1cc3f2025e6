//go:build deadlock

package lockgraph

import (
	"container/list"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/fastgoid"
)

// A PermitWait is a call that is queued for permits.
type PermitWait struct {
	book      *ledger
	entry     *list.Element // in its waits
	waiter    link
	key       Key
	n, perKey int64
	since     time.Time
}

// Wait comes before a queued call for n permits goes to sleep. One key may hold
// perKey permits, or any number if that is 0.
func (s *Limiter) Wait(key Key, n, perKey int64) *PermitWait {
	if !watchesPermits(1) {
		return nil
	}
	l, w := (*Node)(s).lock(), &PermitWait{key: key, n: n, perKey: perKey, since: realNow()}
	if w.since.IsZero() {
		return nil
	}
	w.waiter = link{goroutine: fastgoid.Current(), wants: l, wantedAt: callers()}
	graph.Lock()
	defer graph.Unlock()
	w.book = ledgerOf(l)
	w.entry = w.book.waits.PushBack(w)
	if a := w.account(); a != nil && !a.reported {
		watch(w.timedFrom(a))
	}
	return w
}

// End comes after the wait, which has got its permits unless *err is set.
func (w *PermitWait) End(err *error) {
	if w == nil {
		return
	}
	graph.Lock()
	defer graph.Unlock()
	w.book.waits.Remove(w.entry)
	if a := w.account(); *err != nil && a != nil && a.gaveUp == nil {
		a.gaveUp = &w.waiter
	}
	w.waiter.wants.tidyLedger()
}

// The rest needs the graph's mutex.

// account returns the permits that w waits for: those of its own key, if the key has all that
// it may. It is nil if none is out, as when the semaphore has been paused.
func (w *PermitWait) account() *account {
	if own := w.book.accounts[owner{key: w.key}]; own != nil && w.perKey > 0 && w.n > w.perKey-own.out {
		return own
	}
	return w.book.accounts[owner{}]
}

func (w *PermitWait) timedFrom(a *account) time.Time {
	if Holds.on() {
		return a.moved
	}
	return later(w.since, w.book.resumed)
}

// timedPermits yields the waits for permits, and under Holds those that were given up too.
func timedPermits(yield func(suspect) bool) {
	for l, book := range ledgers {
		waitedFor := map[*account]bool{}
		for e := book.waits.Front(); e != nil; e = e.Next() {
			w := e.Value.(*PermitWait)
			a := w.account()
			if a == nil || a.reported || a.moved.IsZero() || waitedFor[a] {
				continue
			}
			waitedFor[a] = true
			if !yield(suspect{lock: l, account: a, waiter: w.waiter, began: w.since, since: w.timedFrom(a)}) {
				return
			}
		}
		for _, a := range book.accounts {
			abandoned := Holds.on() && a.gaveUp != nil && !a.reported && !a.moved.IsZero() && !waitedFor[a]
			if abandoned && !yield(suspect{lock: l, account: a, waiter: *a.gaveUp, since: a.moved}) {
				return
			}
		}
	}
}

// A group is the permits that were acquired at one place.
type group struct {
	oldest *grant
	n      int64
}

// byPlace returns the permits that are out, oldest first. a may be nil.
func (a *account) byPlace() (groups []*group) {
	if a == nil {
		return nil
	}
	byStack, byLine := map[[stackDepth]uintptr]*group{}, map[string]*group{}
	for e := a.grants.Front(); e != nil; e = e.Next() {
		g := e.Value.(*grant)
		var pcs [stackDepth]uintptr
		copy(pcs[:], g.at)
		if byStack[pcs] == nil {
			frames, _ := g.at.resolve()
			line := lines(frames, acquireWrapper)
			if byLine[line] == nil {
				byLine[line] = &group{oldest: g}
				groups = append(groups, byLine[line])
			}
			byStack[pcs] = byLine[line]
		}
		byStack[pcs].n += g.n
	}
	return groups
}

func (s suspect) reportPermits(places map[uint64]place) Report {
	s.account.reported = true
	groups, links := s.account.byPlace(), []link{s.waiter}
	for _, g := range groups {
		links = append(links, link{goroutine: g.oldest.by, holds: s.lock, heldAt: g.oldest.at})
	}
	r := finding{Stuck, links}.resolve()
	r.Steps[0].GaveUp = s.began.IsZero()
	for i, g := range groups {
		now, found := places[g.oldest.by]
		if !found { // it acquired during the dump
			now.state = unknown
		}
		step := &r.Steps[1+i]
		step.State, step.NowAt = now.state, now.frames
		step.Detail = Detail{Age: age(g.oldest.taken), Permits: g.n, Guessed: ledgers[s.lock].guessed}
	}
	return r
}
