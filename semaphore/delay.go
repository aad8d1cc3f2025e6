package semaphore

import (
	"math"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// standingAfter is how many times the target a queue must last before it is shed. It is
// CoDel's ratio of interval to target (Nichols and Jacobson, "Controlling Queue Delay", 2012).
const standingAfter = 20

// SetMaxDelay makes s refuse requests that have waited longer than target, but only
// while the queue is persistently long. The method is that of CoDel, the
// controlled-delay algorithm of network routers. A target of 0 turns it off, which is
// the default, and a negative one panics.
//
// A queue that absorbs a burst is useful, so no request is refused if the queue drains
// within 10 times the target. Once callers have had to queue for about 20 times the
// target without a break, those who have waited longer than the target fail with
// [ErrOverloaded], whatever their rank. So the permits go to requests that still have
// time to use them. Choose a target of at most a twentieth of the time that a request
// can afford to wait, and of several times the gap between two releases.
//
// There is no timer: waiters are refused only when another call arrives or releases. A
// waiter is never refused if that would only leave the permits idle.
func (s *Weighted) SetMaxDelay(target time.Duration) {
	if target < 0 {
		panic("semaphore: negative delay")
	}
	f, d := s.freeze(), &s.control.delay
	if target = min(target, math.MaxInt64/standingAfter); target != d.target {
		d.target, d.standing = target, false
	}
	f.thaw().Wake()
}

// delay tells a standing queue from a burst.
type delay struct {
	target   time.Duration
	since    time.Duration // from then on callers have had to queue without a break
	lastLeft time.Duration // when a waiter last left a standing queue
	// standing: the queue is being shed. Shedding often empties it, and that is no break. So
	// the word stays frozen, until a release or an arrival finds that nobody has to wait.
	standing bool
	old      queue // used only within shed
}

// begin notes an arrival at an empty queue.
func (d *delay) begin(now time.Duration) {
	if !d.standing || d.exceeded(d.lastLeft) {
		d.since, d.standing = now, false
	}
}

// interrupt notes a break: there are permits that nobody waits for.
func (d *delay) interrupt() { d.standing = false }

func (d *delay) exceeded(since time.Duration) bool { return cpu.Passed(since, d.target+1) }

func (d *delay) isOld(w *waiter) bool { return w.Data.queued && d.exceeded(w.Data.since) }

// stands reports whether a queue that is not empty must be shed.
func (d *delay) stands() bool {
	d.standing = d.standing || d.target > 0 && cpu.Passed(d.since, standingAfter*d.target)
	return d.standing
}

// wouldShed reports whether an arrival would make room in q.
func (d *delay) wouldShed(q *queue) bool { return q.Len() > 0 && d.stands() && q.Old(d.isOld) != nil }

// shed refuses the old waiters of a standing queue, except those that can use permits which
// the younger ones leave over. It comes before serve.
func (f *fifo) shed(b *wait.Batch) {
	d := &f.control.delay
	if f.queue.Len() == 0 {
		d.interrupt()
		return
	}
	if !d.stands() {
		return
	}
	for w := f.queue.Old(d.isOld); w != nil; w = f.queue.Old(d.isOld) {
		d.old.Take(w, int64(w.Data.rank))
	}
	f.serve(b)
	var kept *waiter
	for w := d.old.Live(); w != nil; w = d.old.Live() {
		head := f.queue.Live()
		switch {
		case w.Data.n <= f.free && (head == nil || head == kept || w.Data.rank <= head.Data.rank):
			f.free -= w.Data.n
			f.end(w, b, nil)
		case head == nil && f.free > 0:
			kept = w // it needs more than is free, but nobody gains if it goes
			f.queue.Take(w, int64(w.Data.rank))
		default:
			f.end(w, b, ErrOverloaded)
		}
	}
}
