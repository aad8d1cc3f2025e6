package semaphore

import (
	"math"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/keyed"
)

// maxPassedOver bounds, in multiples of the size, the weight that is released and goes to other keys
// while permits are being saved up for a heavy request.
const maxPassedOver = 4

// keys is the discipline of a Fair: a flow for each key that holds or wants permits.
type keys[K comparable] struct {
	flows
	table keyed.Map[K, flow]

	// When the next request does not fit, freed permits are saved up for it. But a key that comes
	// to hold less goes ahead and takes them, and that could repeat for ever. So it is bounded.
	saving     *flow // the flow whose first request permits are saved up for, or nil
	passedOver int64 // the weight released since then
	starving   bool  // passedOver has reached its bound, so saving goes before every other flow
}

// find returns nil for a key that holds and wants nothing.
func (q *keys[K]) find(key K, hash uint64) *flow {
	if e := q.table.Find(key, hash); e != nil {
		return &e.Lock
	}
	return nil
}

// join returns the flow of a request for key. l is what find returned.
func (q *keys[K]) join(l *flow, key K, hash uint64) *flow {
	if l != nil {
		q.table.Share(q.entry(l), key)
		return l
	}
	e := q.table.Add(key, hash)
	e.Lock.flows, e.Lock.entry = &q.flows, e
	return &e.Lock
}

func (q *keys[K]) entry(l *flow) *keyed.Entry[K, flow] { return l.entry.(*keyed.Entry[K, flow]) }

// passes reports whether a request for n can be served without a wait. Its flow l may be nil.
func (q *keys[K]) passes(l *flow, n int64) bool {
	var held int64
	if l != nil {
		if l.len() > 0 {
			return false
		}
		held = l.level
	}
	next := q.byService.top()
	return n <= q.fifo.free && q.allows(held, n) && (next == nil || held < next.inService.key.major)
}

// take serves a request that passes.
func (q *keys[K]) take(l *flow, n int64) {
	q.fifo.free -= n
	l.level += n
	l.overloaded = false
	q.changed(l)
}

// displaces reports whether a request that finds the queue full may get another's place in it.
// Its flow l may be nil.
func (q *keys[K]) displaces(l *flow) bool {
	own := 1
	if l != nil {
		own += l.len()
	}
	longest := q.byEviction.top()
	return longest != nil && longest.len() > own || l != nil && l.old.Len() > 0
}

// release takes n from what l's key holds. It may free l.
func (q *keys[K]) release(l *flow, n, size int64) {
	q.passOver(n, size)
	l.level -= n
	if l.len() == 0 { // it is in no heap
		q.changed(l)
		return
	}
	l.update()
}

// passOver counts a coming release of n against the request that permits are saved up for,
// and puts that request first once it has been passed over for too long.
func (q *keys[K]) passOver(n, size int64) {
	if q.saving == nil && q.fifo.free > 0 {
		q.saving, q.passedOver = q.byService.top(), 0
	}
	l := q.saving
	if l == nil {
		return
	}
	q.passedOver += min(n, math.MaxInt64-q.passedOver)
	q.starving = q.passedOver/maxPassedOver >= size
	if want := l.first().Data.n; want > size-l.level || !q.allows(l.level, want) {
		q.saving, q.starving = nil, false // it waits for its own key, and must not hold up the others
	}
	q.place(l)
}

func (q *keys[K]) place(l *flow) {
	switch {
	case !q.allows(l.level, l.first().Data.n): // it waits for itself, and holds up nobody
		q.byService.remove(&l.inService)
	case q.starving && l == q.saving:
		q.byService.set(l, &l.inService, sortKey{major: -1})
	default:
		q.byService.set(l, &l.inService, sortKey{l.level, l.turn})
	}
	q.byEviction.set(l, &l.inEviction, sortKey{-int64(l.len()), -l.newest().Data.ticket})
}

func (q *keys[K]) leaving(l *flow, w *waiter) {
	if l == q.saving && w == l.first() {
		q.saving, q.starving = nil, false
	}
	if w.Data.fate == granted {
		l.level += w.Data.n
	}
}

func (q *keys[K]) changed(l *flow) {
	if l.level == 0 && l.unused() {
		l.flows, l.overloaded = nil, false // the next key's requests set the rest
		q.table.Delete(q.entry(l))
	}
}

func (q *keys[K]) idle() {}

func (q *keys[K]) excused(*flow) bool { return false }

// maxDelay lets a key's newest waiter stay for a whole interval. Without a waiter the key would
// lose its turn, and among very many keys it would never get one.
func (q *keys[K]) maxDelay(l *flow) time.Duration {
	if l.young.Len() == 1 {
		return q.interval()
	}
	return q.target()
}

// spares is true if free permits that l could use are being saved up for another key's old waiter.
func (q *keys[K]) spares(l *flow) bool {
	next := q.byService.top()
	return q.fifo.free > 0 && l.inService.flow != nil && l != next && next.young.Len() == 0
}
