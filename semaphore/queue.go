package semaphore

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/wait"
)

type waiter = wait.Waiter[request]

var waiters wait.Waiters[request]

// A request is what a waiter asks for. Strong and Binary use only n.
type request struct {
	n      int64
	since  time.Duration // when it arrived
	waited time.Duration // known once it has left
	ticket int64         // its place among all arrivals at flows
	flow   *flow         // nil in a plain queue
	queued bool          // it was not decided on arrival
	old    bool          // it is in flow.old
	left   bool          // it has left the queue,
	fate   fate          // in this way
}

// A fate is how a request leaves the queue.
type fate uint8

const (
	cancelled fate = iota // the only one that fifo.end does not set
	granted
	refused // with ErrOverloaded
	failed  // with another error
)

// A queue holds the waiters of a fifo. It is one plain list until ranks, keys or SetMaxDelay
// call for flows, and has flows from then on. Every method needs the guard.
type queue struct {
	plain wait.List[request]
	flows *flows // a pointer keeps the semaphores small and comparable
}

func (q *queue) len() int {
	if q.flows != nil {
		return q.flows.waiting
	}
	return q.plain.Len()
}

// peek returns the waiter to be served next, or nil.
func (q *queue) peek() *waiter {
	if q.flows == nil {
		return q.plain.First()
	}
	return q.flows.byService.top().first()
}

// first is peek, but drops the cancelled waiters that it meets.
func (q *queue) first() *waiter {
	if q.flows == nil {
		return q.plain.Live()
	}
	return live(q.peek)
}

// last returns the waiter that a full queue refuses, or nil. It drops the cancelled ones that it meets.
func (q *queue) last() *waiter {
	if q.flows == nil {
		return live(q.plain.Last)
	}
	return live(func() *waiter { return q.flows.byEviction.top().newest() })
}

// live drops the waiter that pick returns, until that is nil or one that is not cancelled.
func live(pick func() *waiter) *waiter {
	w := pick()
	for w != nil && w.Cancelled() {
		w.Drop()
		w = pick()
	}
	return w
}

// oldest returns the waiter that arrived first, or nil.
func (q *queue) oldest() *waiter {
	if q.flows == nil {
		return q.plain.First()
	}
	return q.flows.byAge.top().oldest()
}

// all yields every waiter. The loop must not change the queue.
func (q *queue) all(yield func(*waiter) bool) {
	lists := []*wait.List[request]{&q.plain}
	if q.flows != nil {
		for _, l := range q.flows.all() {
			lists = append(lists, &l.old, &l.young)
		}
	}
	for _, list := range lists {
		for w := list.First(); w != nil; w = list.After(w) {
			if !yield(w) {
				return
			}
		}
	}
}

// failAll ends with err the wait of each request that matches, and drops the cancelled ones.
func (f *fifo) failAll(b *wait.Batch, err error, match func(*request) bool) {
	var leaving []*waiter // a flow is recycled as its last waiter leaves, so none may leave during the search
	for w := range f.queue.all {
		if match(&w.Data) || w.Cancelled() {
			leaving = append(leaving, w)
		}
	}
	for _, w := range leaving {
		if w.Cancelled() {
			w.Drop()
		} else {
			f.end(w, b, err)
		}
	}
}

// push queues w at the back of l, which is nil for a plain queue.
func (f *fifo) push(w *waiter, l *flow) {
	if l == nil {
		f.queue.plain.PushFor(w, f)
		return
	}
	l.push(w)
}

// Remove is how every waiter leaves the queue, whatever its fate.
func (f *fifo) Remove(w *waiter) {
	r := &w.Data
	r.left = true
	if f.control != nil {
		f.control.count(r)
	}
	if r.flow == nil {
		f.queue.plain.Remove(w)
		return
	}
	r.flow.remove(w)
}
