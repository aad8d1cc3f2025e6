// Package cpu is the only way in which the primitives touch shared words, the scheduler
// and the clock. Everything here is an alias or an inlined call, so this layer costs
// nothing in a normal build. Under -tags explore it is replaced by a version that
// reports each such step to the model checker.
package cpu

// NoCopy makes go vet report a copy of the struct that contains it.
type NoCopy struct{}

// Lock does nothing. It is what go vet looks for.
func (*NoCopy) Lock() {}

// Unlock does nothing. It is what go vet looks for.
func (*NoCopy) Unlock() {}
