// Package cpu is the only way in which the primitives touch shared words, the
// scheduler and the clock. Everything here is an alias or an inlined call, so
// the seam costs nothing, and a build that swaps it sees every such step.
package cpu

// NoCopy makes go vet report a copy of the struct that contains it.
type NoCopy struct{}

// Lock does nothing. It is what go vet looks for.
func (*NoCopy) Lock() {}

// Unlock does nothing. It is what go vet looks for.
func (*NoCopy) Unlock() {}
