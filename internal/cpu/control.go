//go:build !explore

package cpu

// Exploring is true under -tags explore. Code behind it is not compiled otherwise.
const Exploring = false

// Controlled reports whether the caller is a goroutine of an exploration.
func Controlled() bool { return false }

func controlledFence()     {}
func controlledLate() bool { return false }
func controlledID() int    { return 0 }
