//go:build !explore

package cpu

import (
	"time"
	"unsafe"
)

// Exploring is true under -tags explore. Code behind it is not compiled otherwise.
const Exploring = false

// Controlled reports whether the caller is a goroutine of an exploration.
func Controlled() bool { return false }

// Retry tells an exploration that a round of a polling loop has failed, and reports
// whether there is one. mark belongs to the loop, and starts at 0.
func Retry(*uint32) bool { return false }

// Coarse reports whether the caller is in an exploration of a user's program. That leaves out what
// steers speed alone, and would multiply the states.
func Coarse() bool { return false }

// A Hint is a word that steers speed alone, so its users may race. An exploration does not see it.
type Hint = Quiet

func controlledSince() time.Duration { return 0 }

func controlledTimer(func()) {}
func controlledFence()       {}
func controlledLate() bool   { return false }
func controlledLooks() int   { return 0 }
func controlledID() int      { return 0 }

// Address puts heap objects in one order for all goroutines.
func Address(p unsafe.Pointer) uintptr { return uintptr(p) }

// Label names the receiver of the caller in a trace, for one that works through another
// object, as a condition does through its monitor.
func Label(any) {}
