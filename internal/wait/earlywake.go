package wait

import (
	"time"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// If holders block briefly, a new head is woken although the lock is taken. It polls, which keeps a
// processor awake, and it is ready at the release. But if many locks do so on busy processors, their
// heads only lengthen the run queues. So one lock at a time may, and the others only if there is
// time to spare.
var earlyWakes struct {
	lease  period    // one lock may wake its heads early
	lessee cpu.Quiet // the address of that lock's history
	spare  period    // the processors have had nothing better to do than to poll
}

// A waiter who has yielded spareYields times in a row shows that there is time to spare: a holder
// who could run would have had its turn by then.
const spareYields = 8

func noteSpareTime(now time.Duration) {
	if !earlyWakes.spare.covers(now) {
		earlyWakes.spare.set(now, Patience)
	}
}

// shouldPoll reports whether to wake a new head although r is taken. The mutex profile would charge
// the head's wait to whoever woke it.
func shouldPoll(r Resource) bool {
	if cpu.Exploring && cpu.Controlled() {
		return exploredHoldersBlock()
	}
	return cpu.Procs() > 1 && !profiling() && r.Spinner().history.mayWakeEarly()
}

// mayWakeEarly takes the lease if it needs it and nobody has it.
func (h *history) mayWakeEarly() bool {
	if !h.holdersBlock() {
		return false
	}
	e, now, self := &earlyWakes, cpu.Now(), int64(uintptr(unsafe.Pointer(h)))
	switch {
	case h.yieldsPaused(now):
		return false
	case e.spare.covers(now):
		return true
	case !e.lease.covers(now):
		e.lessee.Store(self)
		e.lease.set(now, yieldLimit)
	}
	return e.lessee.Load() == self
}
