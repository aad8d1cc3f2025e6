//go:build !linux

package cpu

// Elsewhere the standard library has no calls for these.

func yieldThread()      {}
func allowedCores() int { return 0 }
