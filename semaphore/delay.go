package semaphore

import (
	"math"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Shedding follows CoDel (Nichols and Jacobson, "Controlling Queue Delay", 2012), and judges
// each flow by itself. A flow becomes overloaded when, for a whole interval, it has always had
// waiters and its oldest has never left within the target. It then serves its young waiters
// first, and refuses the old. The overload ends when a request of the flow need not wait, when
// the flow has stood empty for longer than the target, or when nobody has grown old for an
// interval.

// targetsPerInterval is CoDel's ratio of interval to target.
const targetsPerInterval = 20

// SetMaxDelay makes s refuse requests that have waited longer than target, but only
// while waits are persistently that long. The method is that of CoDel, the
// controlled-delay algorithm of network routers. A target of 0 turns it off, which is
// the default, and a negative one panics.
//
// A queue that absorbs a burst is useful, so no request is refused if the queue drains
// within 10 times the target. Nor is a queue overloaded whose waits stay under the
// target, even if it is never empty. Once waits have been too long for about 20 times
// the target without a break, those who have waited longer than the target fail with
// [ErrOverloaded]. So the permits go to requests that still have time to use them. Choose
// a target of at most a twentieth of the time that a request can afford to wait, and of
// several times the gap between two releases.
//
// A rank is shed only if its own requests and those of lower ranks overload s. A flood of a
// higher rank does not get it refused.
//
// There is no timer: waiters are refused only when another call arrives or releases. A
// waiter is never refused if that would only leave the permits idle, or give them to a
// higher rank.
func (s *Weighted) SetMaxDelay(target time.Duration) {
	checkDelay(target)
	f := s.freeze()
	if target > 0 {
		f.ranks() // only flows can be judged
	}
	f.setTarget(target)
	f.thaw().Wake()
}

func checkDelay(target time.Duration) {
	if target < 0 {
		panic("semaphore: negative delay")
	}
}

// setTarget forgets what was judged by another target.
func (f *fifo) setTarget(target time.Duration) {
	target = min(target, math.MaxInt64/targetsPerInterval)
	if target == f.control.target {
		return
	}
	f.control.target = target
	q := f.queue.flows
	q.discipline.idle()
	for _, l := range q.all() {
		l.overloaded, l.since = false, l.oldest().Data.since
		l.update()
	}
}

func (q *flows) target() time.Duration   { return q.fifo.control.target }
func (q *flows) interval() time.Duration { return targetsPerInterval * q.target() }

// delay is what tells an overload of one flow from a burst.
type delay struct {
	overloaded bool
	shedding   bool          // shed is at work on it
	since      time.Duration // when its waits were last short; while it is overloaded, when one was last long
	lastLeft   time.Duration // when a waiter last left it
}

// begin notes an arrival at an empty flow.
func (l *flow) begin(now time.Duration) {
	if !l.staysOverloaded() {
		l.overloaded, l.since = false, now
	}
}

// staysOverloaded reports whether l is overloaded, and has not stood empty since then.
func (l *flow) staysOverloaded() bool {
	return l.overloaded && (l.len() > 0 || !cpu.Passed(l.lastLeft, l.flows.target()+1))
}

// observe learns from the wait of w, which is about to leave l.
func (l *flow) observe(w *waiter) {
	r := &w.Data
	if !r.queued {
		if r.fate == granted && l.len() == 1 {
			l.overloaded = false
		}
		return
	}
	now := r.since + r.waited
	l.lastLeft = now
	switch long := r.waited > l.flows.target(); {
	case long && l.overloaded:
		l.since = now
	case long || w != l.oldest(): // only the oldest shows that every wait is short
	case !l.overloaded || now-l.since >= l.flows.interval():
		l.overloaded, l.since = false, now
	}
}

// due returns the time from which shed has work to do on l, unless l changes first.
func (l *flow) due() (at time.Duration, ok bool) {
	q := l.flows
	switch {
	case q.target() == 0 || l.shedding || l.len() == 0:
		return 0, false
	case !l.overloaded:
		return add(l.since, q.interval()), true
	case l.young.Len() == 0: // its old waiters have been spared
		return 0, false
	case l.old.Len() > 0:
		return math.MinInt64, true
	}
	return add(l.young.First().Data.since, q.discipline.maxDelay(l)), true
}

// judge reports whether a whole interval of long waits has just ended for l. It is then overloaded,
// unless it is excused.
func (l *flow) judge() bool {
	q := l.flows
	if l.overloaded || !cpu.Passed(l.since, q.interval()) {
		return false
	}
	l.overloaded, l.since = !q.discipline.excused(l), cpu.Now()
	l.update()
	return true
}

// isOld reports whether w, the first of l's young waiters or nil, has waited too long.
func (l *flow) isOld(w *waiter) bool {
	return w != nil && w.Data.queued && cpu.Passed(w.Data.since, l.flows.discipline.maxDelay(l)+1)
}

// setOld moves w to the back of l.old or l.young.
func (l *flow) setOld(w *waiter, old bool) {
	l.listOf(w).Remove(w)
	w.Data.old = old
	l.listOf(w).PushFor(w, l.flows.fifo)
}

// wouldShed reports whether shed has anything to do. To tell, it judges the flow that is due first.
func (f *fifo) wouldShed() bool {
	if f.control.target == 0 {
		return false
	}
	l := f.queue.flows.byDue.top()
	if l == nil {
		return false
	}
	l.judge()
	return l.overloaded && l.isOld(l.young.First())
}

// shed refuses the old waiters of the overloaded flows, except those that can use permits
// which the young ones leave over. It follows each arrival and each release.
func (f *fifo) shed(b *wait.Batch) {
	if f.control.target == 0 {
		return
	}
	q := f.queue.flows
	if q.waiting == 0 {
		q.discipline.idle()
		return
	}
	var room [8]*flow
	aged := q.age(room[:0])
	f.serve(b)
	for _, l := range aged {
		f.refuseOld(l, b)
		l.setShedding(false)
	}
	// A flow that was spared, in this call or earlier, may have lost the reason for it.
	for l := q.byEviction.top(); l != nil && l.old.Len() > 0; l = q.byEviction.top() {
		l.setShedding(true)
		f.refuseOld(l, b)
		spared := l.old.Len() > 0
		l.setShedding(false)
		if spared {
			break
		}
	}
}

// age moves the waiters that have waited too long to their flows' old lists. It begins shed's
// work on each flow that it looks into, and appends it to aged.
func (q *flows) age(aged []*flow) []*flow {
	for l := q.byDue.top(); l != nil; l = q.byDue.top() {
		judged := l.judge()
		if !judged && !l.overloaded {
			break
		}
		l.setShedding(true)
		aged = append(aged, l)
		for l.overloaded && l.isOld(l.young.Live()) {
			l.setOld(l.young.First(), true)
		}
		l.update()
		if !judged && l.old.Len() == 0 {
			break // it was not due, and so no other is
		}
	}
	return aged
}

// setShedding marks the beginning or the end of shed's work on l. The end may free l.
func (l *flow) setShedding(shedding bool) {
	l.shedding = shedding
	l.update()
}

// refuseOld decides the fate of l's old waiters, unless the discipline spares them.
func (f *fifo) refuseOld(l *flow, b *wait.Batch) {
	q := l.flows
	allOld := l.young.Live() == nil
	if !l.overloaded || l.old.Len() == 0 || allOld && q.discipline.spares(l) {
		return
	}
	for w := range l.old.Living {
		switch isNext := l == q.byService.top(); {
		case isNext && w.Data.n <= f.free && q.allows(l.level, w.Data.n):
			f.free -= w.Data.n
			f.end(w, b, nil)
		case isNext && f.free > 0 && l.young.Len() == 0:
			l.setOld(w, false) // it needs more than is free, but nobody gains if it goes
		default:
			f.end(w, b, ErrOverloaded)
		}
	}
}
