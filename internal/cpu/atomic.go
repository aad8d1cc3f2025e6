//go:build !explore

package cpu

import "sync/atomic"

// The 64-bit types align themselves on 32-bit processors.
type (
	// Int64 is an atomic int64.
	Int64 = atomic.Int64
	// Uint64 is an atomic uint64.
	Uint64 = atomic.Uint64
	// Pointer is an atomic *T.
	Pointer[T any] = atomic.Pointer[T]
)

// Word is an atomic uint32 that also has a release store. Every other method
// is sequentially consistent.
type Word struct {
	_ NoCopy
	v uint32
}

// Load returns the value.
func (w *Word) Load() uint32 { return atomic.LoadUint32(&w.v) }

// Store sets the value.
func (w *Word) Store(v uint32) { atomic.StoreUint32(&w.v, v) }

// StoreRelease sets the value after every earlier access. A later load may
// pass it, so it cannot be the store of a "store mine, then load yours" pair.
func (w *Word) StoreRelease(v uint32) { storeRelease(&w.v, v) }

// ReleaseLowByte is StoreRelease of zero to the low 8 bits alone. Others may be
// changing the rest.
func (w *Word) ReleaseLowByte() { releaseLowByte(&w.v) }

// Swap sets the value and returns the old one.
func (w *Word) Swap(v uint32) uint32 { return atomic.SwapUint32(&w.v, v) }

// Add adds d and returns the new value.
func (w *Word) Add(d uint32) uint32 { return atomic.AddUint32(&w.v, d) }

// Set sets the given bits.
func (w *Word) Set(bits uint32) { atomic.OrUint32(&w.v, bits) }

// Clear clears the given bits.
func (w *Word) Clear(bits uint32) { atomic.AndUint32(&w.v, ^bits) }

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (w *Word) CompareAndSwap(old, v uint32) bool {
	return atomic.CompareAndSwapUint32(&w.v, old, v)
}
