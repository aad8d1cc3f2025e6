//go:build !explore

package cpu

// Substep begins a method of a primitive that others are built from. An exploration takes a call
// of the library for one step, unless it is made of several such methods.
func Substep(any, string) {}

// ID tells the goroutines of an exploration apart. Outside one it is 0.
func ID() int { return 0 }
