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
// It takes about length, and returns 0 if there is only one processor.
func RoundTrip(length time.Duration) time.Duration {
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

	// A batch in which the two shared a core takes far longer, so the fastest tenth is believed.
	const batch = 64
	var times []time.Duration
	await(shared.word.Add(1) + 1)
	for began := time.Now(); len(times) == 0 || time.Since(began) < length; {
		start := time.Now()
		for range batch {
			await(shared.word.Add(1) + 1)
		}
		times = append(times, time.Since(start)/batch)
	}
	slices.Sort(times)
	return times[len(times)/10]
}
