//go:build explore

package cpu

import "github.com/cerrojo-go/cerrojo/internal/sched"

// Exploring is true under -tags explore. Code behind it is not compiled otherwise.
const Exploring = true

// Controlled reports whether the caller is a goroutine of an exploration.
func Controlled() bool { return sched.Current() != nil }

func controlledFence()     { sched.Current().Fence() }
func controlledLate() bool { return sched.Current().Late() }
func controlledID() int    { return sched.Current().ID() }
