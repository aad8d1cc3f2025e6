package workload

import (
	"context"
	"time"
)

// A BrokenError says that a lock did not do its job.
type BrokenError struct{ Lock, Fault string }

func (e *BrokenError) Error() string { return e.Lock + " is broken: " + e.Fault }

// userPatience is how long a user's lock may let nobody through, beyond what the workload explains.
const userPatience = 10 * time.Second

// await returns once the run has ended, or has made no progress for patience, if that
// is set. It also gives up soon after ctx is done: a run ends only when each goroutine
// has had its turn, which can take a minute.
func await(ctx context.Context, patience time.Duration, progress func() int64, end func() Result) (r Result, ended bool) {
	result := make(chan Result, 1)
	go func() { result <- end() }()
	// Looks are counted, and not time, so that a process that was paused is not taken for hung.
	const looks = 10
	var look <-chan time.Time
	if patience > 0 {
		look = time.Tick(patience / looks)
	}
	for seen, idle := progress(), 0; idle < looks; {
		select {
		case r = <-result:
			return r, true
		case <-look:
			if idle++; progress() != seen {
				seen, idle = progress(), 0
			}
		case <-ctx.Done():
			select {
			case r = <-result:
				return r, true
			case <-time.After(time.Second):
				return r, false
			}
		}
	}
	return r, false
}
