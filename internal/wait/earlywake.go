package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// If a holder sleeps and everyone else is parked, all the processors go idle, and an idle processor
// notices a timer only after a millisecond. So a Gate may wake its new head early, although the lock
// is taken. That head yields, which keeps a processor awake, and it is ready at the release.
//
// That costs a goroutine switch in every turn, which is wasted if the holders only yield. A late timer
// shows itself by making a waiter overdue, so early wakes go on for earlyWakeTime after that. If the next
// timer is late again, the lock has lost one millisecond in 32.
const earlyWakeTime = 32 * Patience

// wakesEarly reports whether to wake a new head although r is taken. waitedLong says that the last
// head had run out of Patience. There are no early wakes while the mutex profile is on, since it would
// charge the head's wait to whoever woke it, and not to the holder.
func wakesEarly(r Resource, waitedLong bool) bool {
	if cpu.Exploring && cpu.Controlled() {
		return exploredHoldersBlock()
	}
	h := r.Spinner().history
	if !h.holdersBlock() || !waitedLong && h.overdue.isClear() { // the usual cases need no clock
		return false
	}
	return cpu.Procs() > 1 && !profiling() && h.renewEarlyWakes(cpu.Now(), waitedLong)
}

// renewEarlyWakes starts, extends or ends the period of early wakes, and reports whether they are on.
func (h *history) renewEarlyWakes(now time.Duration, waitedLong bool) bool {
	if waitedLong && !h.overdue.covers(now+earlyWakeTime/2) { // so that it is written rarely
		h.overdue.set(now, earlyWakeTime)
	} else if !h.overdue.covers(now) {
		h.overdue.clear()
		return false
	}
	return !yieldsPaused(now)
}
