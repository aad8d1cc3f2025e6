package semaphore

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// flows is a queue that is split, as in a router's fair queueing, into FIFO flows: one for each
// rank of a Weighted, or for each key of a Fair. The flows that have waiters stand in four
// heaps, so that no call has to search them. It all belongs to the fifo's guard.
type flows struct {
	fifo       *fifo
	discipline discipline
	waiting    int
	maxPerKey  int64 // 0 for no cap, and for ranks
	tickets    int64 // they order the flows that would otherwise tie

	byService  flowHeap // on top, the flow to be served next
	byEviction flowHeap // the flow whose newest waiter a full queue refuses
	byAge      flowHeap // the flow with the oldest waiter
	byDue      flowHeap // the flow that SetMaxDelay must look at first
}

// A discipline is what differs between ranks and keys.
type discipline interface {
	// place puts l, which has waiters, in byService and byEviction.
	place(l *flow)
	// leaving notes that w, whose fate is decided, is about to leave l.
	leaving(l *flow, w *waiter)
	// changed follows every change to l, and frees l if nothing needs it.
	changed(l *flow)
	// idle notes that there are permits which nobody waits for.
	idle()
	// excused reports whether l's long queue is other flows' doing, and no sign of overload.
	excused(l *flow) bool
	// maxDelay returns how long the first of l's young waiters may wait while l is overloaded.
	maxDelay(l *flow) time.Duration
	// spares reports whether l keeps its waiters although all of them are old.
	spares(l *flow) bool
}

// A flow is the FIFO queue of one rank or one key.
type flow struct {
	flows *flows
	level int64 // the rank, or the weight that the key holds. The lowest is served first
	turn  int64 // a ticket, drawn when it began to wait or was last served

	// Shedding moves those who have waited too long from the front of young to the back of old.
	old, young wait.List[request]
	delay

	inService, inEviction, inAge, inDue place

	entry any // a key's *keyed.Entry, whose type depends on the key's
}

// split makes q the queue of f.
func (q *flows) split(f *fifo, d discipline) {
	q.fifo, q.discipline = f, d
	f.queue.flows = q
}

func (q *flows) ticket() int64 {
	q.tickets++
	return q.tickets
}

// allows reports whether a key that holds a weight of held may take n more.
func (q *flows) allows(held, n int64) bool { return q.maxPerKey == 0 || n <= q.maxPerKey-held }

// all returns the flows that have waiters.
func (q *flows) all() []*flow {
	all := make([]*flow, len(q.byAge))
	for i, p := range q.byAge {
		all[i] = p.flow
	}
	return all
}

func (l *flow) len() int { return l.old.Len() + l.young.Len() }

// first returns the waiter that l would serve next. Like oldest and newest, it returns nil
// if l is empty or nil.
func (l *flow) first() *waiter {
	if l != nil && l.overloaded && l.young.Len() > 0 {
		return l.young.First()
	}
	return l.oldest()
}

func (l *flow) oldest() *waiter {
	switch {
	case l == nil:
		return nil
	case l.old.Len() > 0:
		return l.old.First()
	}
	return l.young.First()
}

func (l *flow) newest() *waiter {
	switch {
	case l == nil:
		return nil
	case l.young.Len() > 0:
		return l.young.Last()
	}
	return l.old.Last()
}

func (l *flow) listOf(w *waiter) *wait.List[request] {
	if w.Data.old {
		return &l.old
	}
	return &l.young
}

func (l *flow) push(w *waiter) {
	q := l.flows
	w.Data.flow, w.Data.ticket = l, q.ticket()
	if l.len() == 0 {
		l.turn = w.Data.ticket
	}
	l.young.PushFor(w, q.fifo)
	q.waiting++
	l.update()
}

// remove takes w out. It may free l.
func (l *flow) remove(w *waiter) {
	q, r := l.flows, &w.Data
	l.observe(w)
	q.discipline.leaving(l, w)
	l.listOf(w).Remove(w)
	q.waiting--
	if r.fate == granted {
		l.turn = q.ticket()
	}
	l.update()
}

// update follows every change to l, and moves it in the heaps. It may free l.
func (l *flow) update() {
	q := l.flows
	if l.len() > 0 {
		q.discipline.place(l)
		q.byAge.set(l, &l.inAge, sortKey{major: int64(l.oldest().Data.since)})
	} else {
		q.byService.remove(&l.inService)
		q.byEviction.remove(&l.inEviction)
		q.byAge.remove(&l.inAge)
	}
	if due, ok := l.due(); ok {
		q.byDue.set(l, &l.inDue, sortKey{int64(due), l.turn})
	} else {
		q.byDue.remove(&l.inDue)
	}
	q.discipline.changed(l)
}

// unused reports whether l has no waiter, and shed is not at work on it.
func (l *flow) unused() bool { return l.len() == 0 && !l.shedding }
