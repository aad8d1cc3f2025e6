package cpu

import (
	"runtime"
	"sync/atomic"
)

// procs caches the processor count, because GOMAXPROCS takes the scheduler's
// lock. It steers spinning and sizing only: a stale value is slow, never wrong.
var procs atomic.Int32

// oversubscribed says that Go may run more threads than there are cores.
var oversubscribed atomic.Bool

func init() { Recount() }

// Procs returns how many goroutines could run at once at the last Recount.
func Procs() int {
	if Exploring && Controlled() {
		return 2 // the same on every machine, and enough to spin
	}
	return int(procs.Load())
}

// Recount refreshes Procs. Slow paths call it now and then.
func Recount() {
	threads, cores := runtime.GOMAXPROCS(0), runtime.NumCPU()
	if n := int32(min(threads, cores)); n != procs.Load() {
		procs.Store(n)
	}
	if over := threads > cores; over != oversubscribed.Load() {
		oversubscribed.Store(over)
	}
}
