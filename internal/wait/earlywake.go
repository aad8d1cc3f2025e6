package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// If a holder sleeps and everyone else is parked, all the processors go idle, and an idle processor
// notices a timer only after a millisecond. So a Gate may wake its new head early, although the lock
// is taken. That head yields, which keeps a processor awake, and it is ready at the release.
//
// That costs a goroutine switch in every turn, which is wasted if the holders only yield. So a lock
// does it only for earlyWakeTime after one of its waiters has been overdue, as any stall makes them.
// One stall in that time costs 3%.
const earlyWakeTime = 32 * Patience

// wakesEarly reports whether to wake a new head although r is taken. waitedLong says that the last
// head had run out of Patience. The mutex profile would charge the head's wait to whoever woke it.
func wakesEarly(r Resource, waitedLong bool) bool {
	if cpu.Exploring && cpu.Controlled() {
		return exploredHoldersBlock()
	}
	h := r.Spinner().history
	if !h.holdersBlock() || !waitedLong && h.overdue.isClear() { // the usual cases need no clock
		return false
	}
	return cpu.Procs() > 1 && !profiling() && h.stalls(cpu.Now(), waitedLong)
}

func (h *history) stalls(now time.Duration, waitedLong bool) bool {
	if waitedLong && !h.overdue.covers(now+earlyWakeTime/2) { // so that it is written rarely
		h.overdue.set(now, earlyWakeTime)
	} else if !h.overdue.covers(now) {
		h.overdue.clear()
		return false
	}
	return !yieldsPaused(now)
}
