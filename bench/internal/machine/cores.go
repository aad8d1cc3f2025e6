package machine

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// RoundTrip measures how long two goroutines that spin take to pass a word there and
// back. It differs severalfold between machines, and within one that is virtual.
// It returns 0 if the two did not get a core each.
func RoundTrip() time.Duration {
	if min(runtime.GOMAXPROCS(0), runtime.NumCPU()) < 2 {
		return 0
	}
	var shared struct {
		_    [128]byte
		word atomic.Int64
		_    [128]byte
	}
	const stop = -1
	await := func(want int64) bool {
		for looks := 1; ; looks++ {
			if v := shared.word.Load(); v == want || v == stop {
				return v == want
			}
			if looks%4096 == 0 { // the other may have no processor
				runtime.Gosched()
			}
		}
	}
	var echo sync.WaitGroup
	defer echo.Wait()
	defer shared.word.Store(stop)
	echo.Go(func() {
		for n := int64(1); await(n); n += 2 {
			shared.word.Add(1)
		}
	})

	// The system may keep both threads on one core for some milliseconds. A trip then
	// takes a switch, far longer than any between cores, and its batch is left out.
	const batch, enough, patience, switched = 16, 200, 30 * time.Millisecond, 2 * time.Microsecond
	var times []time.Duration
	for began := time.Now(); len(times) < enough && time.Since(began) < patience; {
		start := time.Now()
		for range batch {
			await(shared.word.Add(1) + 1)
		}
		if trip := time.Since(start) / batch; trip < switched {
			times = append(times, trip)
		}
	}
	if slices.Sort(times); times == nil {
		return 0
	}
	return times[len(times)/2]
}
