//go:build !explore

package cpu

import (
	"cmp"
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

// Compare orders two results of Address or RankKey. An exploration tries both orders, as
// another run could have either.
func Compare(a, b uintptr) int { return cmp.Compare(a, b) }

// RankKey is Address for the entry of a key in a table. An exploration ranks the key, as a hash would.
func RankKey[K comparable](entry, _ unsafe.Pointer, _ *K) uintptr { return uintptr(entry) }

// Shuffle lets an exploration try each order of a list whose order comes from a hash.
func Shuffle[T any]([]T) {}

// ReadSum tells an exploration that the caller has added up the stripes of an object.
func ReadSum(any) {}

// ChangeSum tells it that the caller has changed one. Changes of one kind are alike to a reader.
func ChangeSum(_, _ any) {}

// BeginStep goes first in a call whose first line has two operations. An exploration would otherwise
// take the second for the start of another call, as schedules of version 2 do.
func BeginStep() {}

// Version2 reports whether the caller is in the replay of a schedule of that version, which
// counts on steps that the library has since done without.
func Version2() bool { return false }

// Rounds returns n, a number of tries that others can observe. Old schedules have fewer.
func Rounds(n int) int { return n }

// Label names the receiver of the caller in a trace, for one that works through another
// object, as a condition does through its monitor.
func Label(any) {}
