//go:build deadlock

package lockgraph

import (
	"slices"
	"sync"
	"time"
	"weak"
)

// graph guards every lock, goroutine, hold and wish. It is a sync.Mutex so that the
// detector does not watch itself, and works across synctest bubbles.
var graph struct {
	sync.Mutex
	goroutines map[uint64]*goroutine // those that hold or want something, and some idle ones
	idled      int                   // how often one has become idle since the last sweep
	reported   map[string][]*lock    // the findings, by key, and whom each is about
}

type lock struct {
	id       uint64
	name     string // from SetName
	firstUse stack
	parent   *lock // of a key: its Keyed
	key      string
	ignored  bool

	holds     []*hold
	anonymous int // read holds whose owners are not known
	wishes    []*wish

	stuck   bool      // a hold that has been reported as Stuck goes on
	unstuck time.Time // waits are timed from here, if they began earlier

	after    map[arc]*order // the locks that have been wanted while this was held
	before   map[arc]bool   // the arcs that lead here, each turned round
	findings map[string]bool
	position

	class      *class // nil while none is known
	nameJoined bool   // the class has been merged with that of the name
}

type goroutine struct {
	id        uint64
	holds     []*hold
	wish      *wish
	reporting bool // it is in the handler
	brief     bool // it is in Briefly
}

type hold struct {
	record   *wish // which this is part of
	lock     *lock
	by       *goroutine
	mode     Mode
	at       stack
	kept     stack     // see keep
	taken    time.Time // zero if Holds does not time it
	gaveUp   *link     // the first that has stopped waiting for it, under Holds
	tried    bool      // it added no arc
	handlers bool      // it is the handler's, and ends before its goroutine waits
	checked  bool      // the check for Stuck that is under way has picked it
	stuck    bool      // it has been in a Stuck report
}

// A wish is the graph's record of a call that may wait. Its hold joins the lock's
// holds if the call succeeds.
type wish struct {
	hold
	call      weak.Pointer[Wish] // set if it can be cancelled
	since     time.Time          // zero if it is not timed
	outer     *wish              // a predicate may take a lock while its goroutine is in a wait
	queued    bool               // a reader that only waiting writers may be keeping out
	cycled    bool               // its cycle has been reported
	abandoned bool               // the handler has panicked, so the call takes nothing
}

func (l *lock) isIgnored() bool { return l.ignored || l.parent != nil && l.parent.ignored }

func (l *lock) held() bool { return len(l.holds) > 0 || l.anonymous > 0 }

func (m Mode) writes() bool { return m == Write || m == Upgrade }

// put is m[k] = v for a map that may be nil.
func put[K comparable, V any](m *map[K]V, k K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[k] = v
}

// remove lets go of a map that it empties, since a Go map never shrinks.
func remove[K comparable, V any](m *map[K]V, k K) {
	delete(*m, k)
	if len(*m) == 0 {
		*m = nil
	}
}

func (l *lock) noteUse(at stack) {
	if l.parent != nil {
		l.parent.noteUse(at)
	} else if l.firstUse == nil {
		l.firstUse = slices.Clone(at)
	}
}

// keep returns a copy of the stack that outlasts the record.
func (h *hold) keep() stack {
	if h.kept == nil {
		h.kept = slices.Clone(h.at)
	}
	return h.kept
}

func (h *hold) take() {
	h.by = goroutineOf(h.by.id) // it may have been tidied away while it had nothing
	h.handlers = h.by.reporting
	h.by.holds, h.lock.holds = append(h.by.holds, h), append(h.lock.holds, h)
	if Holds.on() {
		h.timeFrom(realNow())
	}
}

func (h *hold) drop() {
	h.by.holds, h.lock.holds = without(h.by.holds, h), without(h.lock.holds, h)
	h.by.tidy()
	h.record.free()
}

// without looks from the back, where the hold usually is.
func without(holds []*hold, h *hold) []*hold {
	for i, other := range slices.Backward(holds) {
		if other == h {
			return slices.Delete(holds, i, i+1)
		}
	}
	return holds
}

func (l *lock) writer() *hold {
	if len(l.holds) == 1 && l.holds[0].mode.writes() {
		return l.holds[0]
	}
	return nil
}

// releaseRead ends a read hold of the goroutine id, or of whoever it acts for.
func (l *lock) releaseRead(id uint64) {
	switch i := slices.IndexFunc(l.holds, func(h *hold) bool { return h.by.id == id }); {
	case l.writer() != nil: // misuse, which the lock reports
	case i >= 0:
		l.holds[i].drop()
	case len(l.holds) == 0:
		l.anonymous = max(0, l.anonymous-1)
	case l.anonymous > 0:
		l.anonymous--
	default:
		// It could be anyone's. A wrong guess would blame a goroutine that has left.
		l.anonymous = len(l.holds) - 1
		l.dropHolds()
	}
}

func (l *lock) dropHolds() {
	for len(l.holds) > 0 {
		l.holds[len(l.holds)-1].drop()
	}
}

func (l *lock) admitReaders() {
	for _, w := range l.wishes {
		w.queued = false
	}
}

// forget takes a lock that is gone out of the graph. Its holds go unreported even if a waiter
// gave up on them: many a correct test checks that a wait times out, and then drops the lock.
func (l *lock) forget() {
	graph.Lock()
	defer graph.Unlock()
	l.dropHolds()
	l.dropArcs()
	remove(&ledgers, l)
	for key := range l.findings {
		for _, other := range graph.reported[key] {
			remove(&other.findings, key)
		}
		remove(&graph.reported, key)
	}
}
