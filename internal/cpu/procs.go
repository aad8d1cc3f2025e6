package cpu

import (
	"math/rand/v2"
	"runtime"
	"sync/atomic"
)

// procs caches the processor count, because GOMAXPROCS takes the scheduler's
// lock. It steers spinning and sizing only: a stale value is slow, never wrong.
var procs atomic.Int32

// oversubscribed says that Go may run more threads than there are cores.
var oversubscribed atomic.Bool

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
	// NumCPU is fixed at start-up, while GOMAXPROCS follows the cores that the process is given later.
	threads, cores := runtime.GOMAXPROCS(0), runtime.NumCPU()
	if n := int32(threads); n != procs.Load() {
		procs.Store(n)
	}
	if over := threads > cores; over != oversubscribed.Load() {
		oversubscribed.Store(over)
	}
}
