//go:build race

package race

import (
	"runtime"
	"unsafe"
)

// Enabled is true in a build with the race detector.
const Enabled = true

// An Edge carries happens-before from every Release to every later Acquire.
type Edge struct{ _ byte }

// Acquire orders the caller after every earlier Release.
func (e *Edge) Acquire() { runtime.RaceAcquire(unsafe.Pointer(e)) }

// Release orders the caller's past before every later Acquire.
func (e *Edge) Release() { runtime.RaceReleaseMerge(unsafe.Pointer(e)) }
