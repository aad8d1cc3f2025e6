//go:build !explore

package wait

import (
	"runtime"
	"sync"
)

// The places at which an exploration takes over the profiled way to park.

type mutex = sync.Mutex

func profiling() bool { return runtime.SetMutexProfileFraction(-1) > 0 }

// afterDone calls f on another goroutine once watch is cancelled, unless stop comes first.
func afterDone(watch Watch, f func()) (stop func() bool) { return afterFunc(watch, f) }
