package atomicx

import "github.com/cerrojo-go/cerrojo/internal/cpu"

// Pause tells the processor that the caller is in a spin loop. It does not let
// other goroutines run, so a loop that may last needs a [Backoff].
func Pause() { cpu.Pause(1) }

// Fence is a full memory barrier: every atomic access before it takes effect before any
// atomic access after it. Put it between a [Word.StoreRelease] and a later load that
// must not be reordered before that store. It never makes a non-atomic access safe.
func Fence() { cpu.Fence() }

// A Word is a uint32 with acquire and release ordering. Choose it over
// atomic.Uint32 to publish with a store that is cheaper on amd64.
//
// A StoreRelease, Swap or successful CompareAndSwap happens before any operation
// that reads its value. Swap and CompareAndSwap are sequentially consistent.
type Word struct {
	w cpu.Word
}

// LoadAcquire returns the value. No later access is performed before it.
func (w *Word) LoadAcquire() uint32 { return w.w.Load() }

// StoreRelease sets the value. No earlier access is performed after it, but a
// later load may be performed before it: see [Fence].
func (w *Word) StoreRelease(v uint32) { w.w.StoreRelease(v) }

// Swap sets the value and returns the old one.
func (w *Word) Swap(v uint32) (old uint32) { return w.w.Swap(v) }

// CompareAndSwap sets the value to new if it is old, and reports whether it did.
func (w *Word) CompareAndSwap(old, new uint32) bool { return w.w.CompareAndSwap(old, new) }

// A Flag is the textbook's test-and-set bit. Choose it to elect one goroutine
// among several, or to build a lock. The zero value is clear.
//
// A TestAndSet or Clear happens before any operation that sees its effect. Clear is a
// release store, so a later load may be performed before it: see [Fence].
type Flag struct {
	w cpu.Word
}

// TestAndSet sets the flag and reports whether it was set already.
func (f *Flag) TestAndSet() (wasSet bool) { return f.w.Swap(1) != 0 }

// Clear clears the flag.
func (f *Flag) Clear() { f.w.StoreRelease(0) }

// IsSet reports whether the flag is set.
func (f *Flag) IsSet() bool { return f.w.Load() != 0 }
