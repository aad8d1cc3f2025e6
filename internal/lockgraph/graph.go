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
	before   map[*lock]bool // the locks in whose after this is
	findings map[string]bool
}

type goroutine struct {
	id        uint64
	holds     []*hold
	wish      *wish
	reporting bool // it is in the handler
}

type hold struct {
	record   *wish // which this is part of
	lock     *lock
	by       *goroutine
	mode     Mode
	at       stack
	tried    bool // it added no arc
	handlers bool // it is the handler's, and ends before its goroutine waits
	checked  bool // it began before the check for Stuck that is under way
	stuck    bool // it has been in a Stuck report
}

// A wish is the graph's record of a call that may wait. Its hold joins the lock's
// holds if the call succeeds.
type wish struct {
	hold
	call      weak.Pointer[Wish] // set if it can be cancelled
	since     time.Time          // zero if it is not timed
	outer     *wish              // a predicate may take a lock while its goroutine is in a wait
	queued    bool               // a reader that only waiting writers may be keeping out
	overdue   bool               // the check for Stuck that is under way has picked it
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
	if delete(*m, k); len(*m) == 0 {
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

func (h *hold) take() {
	h.by = goroutineOf(h.by.id) // it may have been tidied away while it had nothing
	h.handlers = h.by.reporting
	h.by.holds, h.lock.holds = append(h.by.holds, h), append(h.lock.holds, h)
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

// forget takes a lock that is gone out of the graph.
func (l *lock) forget() {
	graph.Lock()
	defer graph.Unlock()
	l.dropHolds()
	for a := range l.after {
		remove(&a.to.before, l)
	}
	for earlier := range l.before {
		for _, held := range []bool{false, true} {
			for _, wanted := range []Mode{Write, Read, EagerRead} {
				remove(&earlier.after, arc{l, held, wanted})
			}
		}
	}
	for key := range l.findings {
		for _, other := range graph.reported[key] {
			remove(&other.findings, key)
		}
		remove(&graph.reported, key)
	}
	l.after, l.before = nil, nil
}
