package cpu

import (
	"runtime"
	"time"
)

// Pause gives the processor's spin hint n times.
func Pause(n uint32) { pause(n) }

// Fence keeps every earlier atomic access before every later one.
func Fence() { fence() }

// Yield lets other goroutines run.
func Yield() { runtime.Gosched() }

// Sleep blocks for d, durably in a synctest bubble.
func Sleep(d time.Duration) { time.Sleep(d) }

var epoch = time.Now()

// Now reads a monotonic clock. The clock stands still in a synctest bubble, so
// no loop may wait for it, and readings from different bubbles do not compare.
func Now() time.Duration { return time.Since(epoch) }
