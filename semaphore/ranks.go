package semaphore

import (
	"maps"
	"math"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// ranks is the discipline of a Weighted: a flow for each rank that has waiters.
type ranks struct {
	flows
	byRank map[int64]*flow
	most   int // the length that byRank has reached

	// overloadedFrom is the best rank that is overloaded, or nil. Its flow is kept while it is
	// empty, since shedding often empties it, and that does not end the overload.
	overloadedFrom *flow
	lastServed     int64 // the rank of the last grant since the queue was empty
}

var rankFlows wait.Pool[flow]

// ranks returns the flows of a Weighted's queue, and first splits it if it is plain.
func (f *fifo) ranks() *ranks {
	if f.queue.flows != nil {
		return f.queue.flows.discipline.(*ranks)
	}
	q := &ranks{byRank: map[int64]*flow{}, lastServed: math.MinInt64}
	q.split(f, q)
	for plain := &f.queue.plain; plain.Len() > 0; {
		w := plain.First()
		plain.Remove(w)
		q.join(0, w.Data.since).push(w)
	}
	return q
}

// join returns the flow for a request that arrives now.
func (q *ranks) join(rank int64, now time.Duration) *flow {
	if q.target() > 0 {
		q.fifo.queue.first() // a queue of none but cancelled waiters has ended
	}
	l := q.byRank[rank]
	if l == nil {
		l = rankFlows.Get()
		l.flows, l.level = &q.flows, rank
		q.byRank[rank] = l
		q.most = max(q.most, len(q.byRank))
	}
	if l.len() > 0 {
		return l
	}
	// A rank queues behind the better ones, so their overload is its own, and so is their long queue.
	if better := q.overloadedFrom; better != nil && better.level < rank && better.staysOverloaded() {
		l.overloaded, l.since, l.lastLeft = true, now, now
		return l
	}
	l.begin(now)
	for _, ahead := range [...]*flow{q.byService.top(), q.byAge.top()} {
		if ahead != nil && ahead.level < rank && !l.overloaded {
			l.since = min(l.since, ahead.since)
		}
	}
	return l
}

// relieve ends the overload of the best rank that has one. It is called when there was a permit
// that this rank did not need.
func (q *ranks) relieve() {
	if l := q.overloadedFrom; l != nil {
		l.overloaded = false
		l.update()
	}
}

func (q *ranks) idle() { q.relieve() }

func (q *ranks) place(l *flow) {
	q.byService.set(l, &l.inService, sortKey{major: l.level})
	q.byEviction.set(l, &l.inEviction, sortKey{major: ^l.level})
}

func (q *ranks) leaving(l *flow, w *waiter) {
	r := &w.Data
	if r.fate != granted {
		return
	}
	if q.lastServed > l.level && !l.overloaded && r.queued {
		l.since = r.since + r.waited // so far it has waited for the holders of a worse rank
	}
	q.lastServed = l.level
	if best := q.overloadedFrom; best != nil && best != l && (best.level < l.level || !r.queued && q.waiting == 1) {
		q.relieve()
	}
}

func (q *ranks) changed(l *flow) {
	switch best := q.overloadedFrom; {
	case best == l && !l.overloaded:
		q.overloadedFrom = nil
	case l.overloaded && (best == nil || !best.overloaded || l.level < best.level):
		q.overloadedFrom = l
		if best != nil {
			q.free(best)
		}
	}
	q.free(l)
	q.fifo.control.overloaded = q.overloadedFrom != nil
	if q.waiting == 0 { // the fast path may now serve anybody, unseen
		q.lastServed = math.MinInt64
	}
}

// free recycles l if nothing needs it.
func (q *ranks) free(l *flow) {
	if !l.unused() || l == q.overloadedFrom {
		return
	}
	delete(q.byRank, l.level)
	*l = flow{}
	rankFlows.Put(l)
	if q.most > keptFlows && len(q.byRank) < q.most/4 { // a map never shrinks by itself
		q.byRank, q.most = maps.Collect(maps.All(q.byRank)), len(q.byRank)
	}
}

// excused is true of a rank that is still waiting for a worse one to give permits back.
func (q *ranks) excused(l *flow) bool { return q.lastServed > l.level }

func (q *ranks) maxDelay(*flow) time.Duration { return q.target() }

// spares is true if to refuse l's waiters would leave permits idle, or give them to a worse rank.
func (q *ranks) spares(l *flow) bool {
	next := q.byService.top()
	return next.young.Len() == 0 && (l != q.byEviction.top() || l != next && q.fifo.free > 0)
}
