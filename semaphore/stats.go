package semaphore

import (
	"math"
	"time"
)

// Stats describes a [Weighted] at one moment. The last four fields only grow, so they can
// be exported as counters.
type Stats struct {
	Size, InUse int64
	Waiting     int
	Waits       int64         // calls that have queued
	WaitTime    time.Duration // their total time in the queue, added as each leaves; it stops at 292 years
	Cancelled   int64         // calls that were cancelled while they were queued
	Refused     int64         // calls that got ErrOverloaded, whether they had queued or not
}

// Stats returns the state of s, and its totals since it was made.
func (s *Weighted) Stats() Stats {
	f := &s.permits
	f.guard.Lock()
	defer f.guard.Unlock()
	stats := s.control.totals
	stats.Size, stats.Waiting = s.size.Load(), f.queue.Len()
	stats.InUse = stats.Size - f.count()
	return stats
}

// addWait never makes total smaller. 10,000 waiters would overflow it in 11 days.
func addWait(total, waited time.Duration) time.Duration {
	return total + min(max(waited, 0), math.MaxInt64-total)
}
