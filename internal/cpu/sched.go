package cpu

import (
	"context"
	"runtime"
	"time"
)

// In an exploration any goroutine can be chosen at any step, so pausing and
// yielding have nothing to add, and the clock stands still.

// Pause gives the processor's spin hint n times.
func Pause(n uint32) {
	if !Exploring || !Controlled() {
		pause(n)
	}
}

// Looks returns n, the bound of a spin in rounds or in time. An exploration needs one look at most.
func Looks[N int | time.Duration](n N) N {
	if Exploring && Controlled() {
		return N(controlledLooks())
	}
	return n
}

// Fence keeps every earlier atomic access before every later one.
func Fence() {
	if Exploring && Controlled() {
		controlledFence()
		return
	}
	fence()
}

// CanSpin reports whether a spin would delay nobody: another processor is running, and this one
// has nothing else to run.
func CanSpin() bool {
	if Exploring && Controlled() {
		return true
	}
	if runtime.NumCPU() == 1 { // the runtime then says no for good, even once it has more processors
		return parallel()
	}
	return canSpin(0)
}

// YieldLocally goes to the back of this processor's queue, so a goroutine that the caller has just
// woken runs at once, and the caller soon after.
func YieldLocally() { yieldLocally() }

// Yield goes to the back of the global queue, behind every CPU-bound goroutine. It is for a poller,
// who may be waiting for any of them.
func Yield() { runtime.Gosched() }

// YieldAgain is Yield for a poller that has yielded n times in vain. The goroutine that it waits for
// may be on a thread that has no core, and Yield does nothing for that one. So it also lets other
// threads run: always if there are more of them than cores, and otherwise now and then, since
// the kernel may have put two on one core. mark is as for Retry.
func YieldAgain(mark *uint32, n int) {
	const period = 32
	if Exploring && Retry(mark) {
		return
	}
	Yield()
	if procs.Load() > cores.Load() || n%period == period-1 {
		yieldThread()
	}
}

// Sleep blocks for d. In a synctest bubble it lets the fake clock advance.
func Sleep(d time.Duration) { time.Sleep(d) }

var epoch = time.Now()

// Now reads a monotonic clock. The clock stands still in a synctest bubble, so
// no loop may wait for it, and readings from different bubbles do not compare.
func Now() time.Duration {
	if Exploring && Controlled() {
		return 0
	}
	return time.Since(epoch)
}

// Since returns the time since a reading of Now, for a heuristic.
func Since(then time.Duration) time.Duration {
	if Exploring && Controlled() {
		return controlledSince()
	}
	return Now() - then
}

// InBubble reports whether the caller may be in a synctest bubble. There a time has no monotonic
// reading for Round to strip, and the clock starts in the year 2000. Either sign is enough.
func InBubble() bool {
	now := time.Now()
	const year2001 = 978307200
	return now == now.Round(0) || now.Unix() < year2001 //nolint:staticcheck // Equal would ignore that reading
}

// Passed reports whether d has passed since a reading of Now. An exploration tries
// both answers.
func Passed(since, d time.Duration) bool {
	if Exploring && Controlled() {
		return controlledLate()
	}
	return Now()-since >= d
}

// WithTimeout is context.WithTimeout. In an exploration, as in a bubble, the time
// is up only when nobody can go on.
func WithTimeout(ctx context.Context, d time.Duration) (context.Context, context.CancelFunc) {
	if Exploring && Controlled() {
		ctx, cancel := context.WithCancel(ctx)
		controlledTimer(cancel)
		return ctx, cancel
	}
	return context.WithTimeout(ctx, d)
}
