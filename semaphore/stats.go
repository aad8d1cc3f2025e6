package semaphore

import (
	"math"
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Stats describes a [Weighted] or a [Fair] at one moment. The last four fields only grow, so
// they can be exported as counters.
type Stats struct {
	Size, InUse int64
	Waiting     int
	Waits       int64         // calls that have queued
	WaitTime    time.Duration // their total time in the queue, added as each leaves; it stops at 292 years
	Cancelled   int64         // calls that were cancelled while they were queued
	Refused     int64         // calls that got ErrOverloaded, whether they had queued or not
}

// KeyStats describes one key of a [Fair] at one moment.
type KeyStats struct {
	InUse   int64 // the weight that it holds
	Waiting int   // its queued requests
}

// Stats returns the state of s, and its totals since it was made.
func (s *Weighted) Stats() Stats {
	f := &s.permits
	f.guard.Lock()
	defer f.guard.Unlock()
	stats := s.control.totals
	stats.Size, stats.Waiting = s.size.Load(), f.queue.len()
	stats.InUse = stats.Size - f.count()
	return stats
}

// LongestWait returns how long the oldest waiter has waited so far, or 0 if nobody waits.
// Export it as a gauge: it shows a stall while it lasts, whereas the WaitTime of [Stats]
// grows only when a wait ends.
func (s *Weighted) LongestWait() time.Duration {
	f := &s.permits
	f.guard.Lock()
	defer f.guard.Unlock()
	if w := f.queue.oldest(); w != nil {
		return max(0, cpu.Now()-w.Data.since)
	}
	return 0
}

// count adds a request that is leaving the queue to the totals.
func (c *control) count(r *request) {
	if r.fate == refused {
		c.totals.Refused++
	}
	if !r.queued {
		return
	}
	if r.fate == cancelled {
		c.totals.Cancelled++
	}
	r.waited = max(0, cpu.Now()-r.since)
	c.totals.WaitTime = add(c.totals.WaitTime, r.waited) // 10,000 waiters would overflow it in 11 days
}

// add returns t+d, or the largest Duration if that is less. d is not negative.
func add(t, d time.Duration) time.Duration { return min(t, math.MaxInt64-d) + d }
