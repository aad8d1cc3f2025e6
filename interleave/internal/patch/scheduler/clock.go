package scheduler

// ilClock is the fake clock. Every timer of the program is on it, except in a synctest bubble, which has its own.
type ilClock struct {
	timers timers
	now    int64 // monotonic
	tick   int64 // what a step or a reading takes
	late   int64 // how far a sleep overshoots, so that those who sleep equally long wake together

	busy, polling           int   // steps since everybody was last blocked, and how many in a row changed nothing
	stallLimit, stallBudget int64 // the budget is refilled when everybody is blocked, as then nobody is held back
	idleSteps               uint64
}

const (
	ilOrigin = 1e12
	// ilEpoch is the date at ilOrigin: 2027-01-12 10:17:23 UTC. At a round one, such as midnight, calendar jobs would fire.
	ilEpoch = 1799749043e9
	// A timer that is set for ilNever or later does not fire.
	ilNever        = 1 << 62
	ilShortestTick = 25
)

func (w *ilWorld) beginClock(stall int64) {
	r := ilStream(w.seed, 1)
	w.tick = ilShortestTick << r.below(4)
	w.late = int64(r.below(4)) * 10e3
	w.stallLimit = stall * int64(r.below(2))
	w.stallBudget, w.busy, w.polling = w.stallLimit, 0, 0
}

// advance moves the clock for one step. When goroutines never block they may be waiting for
// a timer, so the machine gets slower. That may trip a timeout, so a patient schedule does without.
func (w *ilWorld) advance(op Op) {
	w.busy++
	w.polling++
	if op != OpLoad && op != OpYield {
		w.polling = 0
	}
	switch {
	case w.polling > 1000:
		w.now += 10e3
	case w.busy > 10_000 && !w.session.Plan.Patient:
		w.now += 1e3
		w.progress.Hasty = true
	default:
		w.now += w.tick
	}
}

// nanotime stands in for the runtime's, wherever the program's timers use it.
func (w *ilWorld) nanotime() int64 {
	if !w.on || getg() == w.watcher.ptr() {
		return nanotime()
	}
	if getg() == w.holder.ptr() {
		w.now += w.tick // so that a loop that watches the clock ends
	}
	return w.now
}

func (w *ilWorld) date() (sec int64, nsec int32, mono int64) {
	if !w.on {
		return time_now()
	}
	mono = w.nanotime()
	wall := mono - ilOrigin + ilEpoch
	return wall / 1e9, int32(wall % 1e9), mono
}

// heapFor returns the heap that t belongs in. The runtime would use real.
func (w *ilWorld) heapFor(t *timer, real *timers) *timers {
	if !w.on || t == scavenger.timer || w.watcher != 0 && t == w.watcher.ptr().timer {
		return real
	}
	return &w.timers
}

func (w *ilWorld) fireTimers() {
	if when := w.timers.wakeTime(); when == 0 || when > w.now {
		return
	}
	// The race detector must not take the timers' work for the running goroutine's.
	mp := getg().m
	running := mp.curg
	mp.curg = nil
	w.timers.check(w.now, nil)
	mp.curg = running
}

// nextTimer returns when the next timer fires, or 0. Stopped timers linger in the heap, and do not count.
func (w *ilWorld) nextTimer() int64 {
	if w.timers.wakeTime() == 0 {
		return 0
	}
	w.timers.lock()
	if w.timers.minWhenModified.Load() != 0 {
		w.timers.adjust(w.now, true)
	}
	w.timers.cleanHead()
	w.timers.unlock()
	if when := w.timers.wakeTime(); when < ilNever {
		return when
	}
	return 0
}

// skipTo moves the clock while everybody is blocked.
func (w *ilWorld) skipTo(when int64) {
	// One long sleep is no hang. Tickers that run on and on beside a blocked test are.
	const mostOvertime = 1000
	if w.brief && w.now-w.startedAt > HangTime {
		w.overtime++
		if w.overtime > mostOvertime {
			w.giveUp(Hung)
		}
	}
	d := max(when-w.now, 0) + w.late
	if w.tracing() {
		w.logTime("skip", getg(), d)
	}
	w.now += d
	w.stallBudget, w.busy, w.polling = w.stallLimit, 0, 0
}
