package workload

import (
	"math"
	"sync"
	"time"
)

// work does n multiply-adds, each of which needs the one before.
func (w *Worker) work(n int) {
	x := w.x
	for range n {
		x = x*6364136223846793005 + 1
	}
	w.x = x
}

// compute returns its result, or the compiler would drop the work.
//
//go:noinline
func compute(n int) uint64 {
	var w Worker
	w.work(n)
	return w.x
}

// steps returns how many multiply-adds take d here.
func steps(d time.Duration) int {
	if d == 0 {
		return 0
	}
	return int(math.Round(float64(d) * perNanosecond()))
}

var perNanosecond = sync.OnceValue(func() float64 {
	const n = 1 << 20
	best := time.Duration(math.MaxInt64)
	for range 20 {
		began := time.Now()
		compute(n)
		best = min(best, time.Since(began))
	}
	return n / float64(max(best, 1))
})
