//go:build !linux

package cpu

// Elsewhere the standard library has no call for this.
func yieldThread() {}
