package cpu

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
)

// procs caches the processor count, because GOMAXPROCS takes the scheduler's
// lock. It steers spinning and sizing only: a stale value is slow, never wrong.
var procs atomic.Int32

// cores is how many the process may use. It can grow, which runtime.NumCPU never does.
var cores atomic.Int32

func init() { Recount() }

// recountOdds is how many calls of Procs go by, on average, before it sees a change.
const recountOdds = 1024

// Procs returns how many goroutines can run at once. GOMAXPROCS may change at any time, so
// a call now and then counts again. Chance picks that call, since a tally would be a shared write.
func Procs() int {
	if Exploring && Controlled() {
		return 2 // the same on every machine, and enough to spin
	}
	if rand.Uint32()%recountOdds == 0 {
		Recount()
	}
	return int(procs.Load())
}

// Recount brings Procs up to date, for a caller who will keep the answer.
func Recount() {
	update(&procs, runtime.GOMAXPROCS(0))
	update(&cores, max(runtime.NumCPU(), allowedCores()))
}

// update leaves the cache line clean if nothing has changed.
func update(v *atomic.Int32, n int) {
	if int32(n) != v.Load() {
		v.Store(int32(n))
	}
}

// parallel reports whether another goroutine can run while the caller spins.
func parallel() bool { return Procs() > 1 && cores.Load() > 1 }
