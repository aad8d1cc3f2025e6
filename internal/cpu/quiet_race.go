//go:build race

package cpu

import "github.com/cerrojo-go/cerrojo/internal/race"

// Quiet is an Int64 that the race detector does not take for synchronization.
// Readers who count themselves in one must not look ordered among themselves.
type Quiet struct {
	v Int64
}

// Load returns the value.
func (q *Quiet) Load() int64 {
	race.Disable()
	defer race.Enable()
	return q.v.Load()
}

// Store sets the value.
func (q *Quiet) Store(v int64) { q.Swap(v) }

// Swap sets the value and returns the old one.
func (q *Quiet) Swap(v int64) int64 {
	race.Disable()
	defer race.Enable()
	return q.v.Swap(v)
}

// Add adds d and returns the new value.
func (q *Quiet) Add(d int64) int64 {
	race.Disable()
	defer race.Enable()
	return q.v.Add(d)
}

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (q *Quiet) CompareAndSwap(old, v int64) bool {
	race.Disable()
	defer race.Enable()
	return q.v.CompareAndSwap(old, v)
}
