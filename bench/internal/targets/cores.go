package targets

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// RoundTrip measures how long two goroutines that spin take to pass a word there and
// back. It differs severalfold between machines, and within one that is virtual.
func RoundTrip() time.Duration {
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

	const batch = 256
	var times []float64
	for began := time.Now(); len(times) == 0 || time.Since(began) < 50*time.Millisecond; {
		start := time.Now()
		for range batch {
			await(shared.word.Add(1) + 1)
		}
		times = append(times, float64(time.Since(start))/batch)
	}
	return time.Duration(median(times))
}
