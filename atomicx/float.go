package atomicx

import (
	"math"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A Float64 is an atomic float64. Choose it for a shared sum, gauge or extreme.
//
// Its operations are sequentially consistent, like those of sync/atomic: a write
// happens before any operation that reads its value.
type Float64 struct {
	bits cpu.Uint64
}

// Load returns the value.
func (f *Float64) Load() float64 { return math.Float64frombits(f.bits.Load()) }

// Store sets the value.
func (f *Float64) Store(v float64) { f.bits.Store(math.Float64bits(v)) }

// Swap sets the value and returns the old one.
func (f *Float64) Swap(v float64) (old float64) {
	return math.Float64frombits(f.bits.Swap(math.Float64bits(v)))
}

// Add adds d and returns the new value.
func (f *Float64) Add(d float64) (new float64) {
	for {
		old := f.bits.Load()
		new = math.Float64frombits(old) + d
		if f.bits.CompareAndSwap(old, math.Float64bits(new)) {
			return new
		}
	}
}

// CompareAndSwap sets the value to new if it has the same bits as old, and
// reports whether it did. So a NaN matches itself, and 0 does not match -0.
func (f *Float64) CompareAndSwap(old, new float64) bool {
	return f.bits.CompareAndSwap(math.Float64bits(old), math.Float64bits(new))
}
