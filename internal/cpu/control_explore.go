//go:build explore

package cpu

import (
	"cmp"
	"fmt"
	"sync/atomic"
	"time"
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

// Assumptions are what the library's heuristics see in an exploration. Real timings must not change a search.
type Assumptions struct {
	Hints    int64         // the value of every Hint
	Elapsed  time.Duration // the result of every Since
	Profiled bool          // waiters park as they do while the mutex profile is on
	Guards   bool          // the code of each guard runs, where the scheduler otherwise takes it for a fair lock
}

// Assumed is nil, except in the model checks of the library itself.
var Assumed atomic.Pointer[Assumptions]

// Assume returns the present assumptions.
func Assume() Assumptions {
	if a := Assumed.Load(); a != nil {
		return *a
	}
	return Assumptions{}
}

// Coarse is described in control.go.
func Coarse() bool { return Controlled() && Assumed.Load() == nil }

// A Hint is described in control.go.
type Hint struct{ outside Quiet }

// Load returns the value.
func (h *Hint) Load() int64 {
	if Controlled() {
		return Assume().Hints
	}
	return h.outside.Load()
}

// Store sets the value.
func (h *Hint) Store(v int64) {
	if !Controlled() {
		h.outside.Store(v)
	}
}

func controlledSince() time.Duration { return Assume().Elapsed }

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

// Compare is described in control.go.
func Compare(a, b uintptr) int {
	if t := sched.Current(); t != nil {
		return t.Order(a, b)
	}
	return cmp.Compare(a, b)
}

// RankKey is described in control.go.
func RankKey[K comparable](entry, table unsafe.Pointer, key *K) uintptr {
	if t := sched.Current(); t != nil && !t.Version2() {
		return t.Rank(sched.Key{Table: table, Key: *key})
	}
	return Address(entry)
}

// Shuffle is described in control.go.
func Shuffle[T any](list []T) {
	t := sched.Current()
	if t == nil || len(list) < 2 {
		return
	}
	table, ranks := new(byte), make([]uintptr, len(list))
	for i := range list {
		ranks[i] = t.Rank(sched.Key{Table: table, Key: fmt.Sprint("number ", i+1)})
		for j := i; j > 0 && t.Order(ranks[j], ranks[j-1]) < 0; j-- {
			ranks[j], ranks[j-1], list[j], list[j-1] = ranks[j-1], ranks[j], list[j-1], list[j]
		}
	}
}

// ReadSum is described in control.go.
func ReadSum(object any) {
	if t := sched.Current(); t != nil {
		t.ReadSum(object)
	}
}

// ChangeSum is described in control.go.
func ChangeSum(object, kind any) {
	if t := sched.Current(); t != nil {
		t.ChangeSum(object, kind)
	}
}

// BeginStep is described in control.go.
func BeginStep() {
	if t := sched.Current(); t != nil && !t.Version2() {
		t.Pass()
	}
}

// Version2 is described in control.go.
func Version2() bool {
	t := sched.Current()
	return t != nil && t.Version2()
}

// Rounds is described in control.go.
func Rounds(n int) int {
	if Controlled() && (Version2() || controlledLooks() > 0) {
		return controlledLooks()
	}
	return n
}

// Label is described in control.go.
func Label(object any) {
	if t := sched.Current(); t != nil {
		t.About(object)
	}
}
