//go:build explore

package cpu

import (
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// Exploring is true under -tags explore. Code behind it is not compiled otherwise.
const Exploring = true

// Controlled reports whether the caller is a goroutine of an exploration.
func Controlled() bool { return sched.Current() != nil }

// Retry tells an exploration that a round of a polling loop has failed, and reports
// whether there is one. mark belongs to the loop, and starts at 0.
func Retry(mark *uint32) bool {
	t := sched.Current()
	if t != nil {
		*mark = t.Retry(*mark)
	}
	return t != nil
}

func controlledTimer(fire func()) {
	sched.Current().Go("timer", func() {
		sched.Current().Quiesce()
		sched.Current().Effect("fires", func() uint64 { fire(); return 0 })
	}, false)
}

func controlledFence()     { sched.Current().Fence() }
func controlledLate() bool { return sched.Current().Late() }
func controlledLooks() int { return sched.Current().Looks() }
func controlledID() int    { return sched.Current().ID() }

// Address puts heap objects in one order for all goroutines. In an exploration it
// is the same order whenever the schedule is.
func Address(p unsafe.Pointer) uintptr {
	if t := sched.Current(); t != nil {
		return t.Rank(p)
	}
	return uintptr(p)
}
