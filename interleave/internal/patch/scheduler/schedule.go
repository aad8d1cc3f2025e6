package scheduler

import "unsafe"

// ilSchedule is the state of the schedule that is running.
type ilSchedule struct {
	seed    uint64
	policy  ilPolicy
	script  []Choice
	active  bool // false in init and TestMain, and between schedules
	last    bool // of this process
	numbers uint32
	orphans uint32 // goroutines that timers and finalizers have started
	started int    // goroutines that this schedule started and that are alive
	alive   int    // the same for all schedules
	litter  int    // steps of goroutines that earlier schedules left behind

	brief     bool // as in Plan, until the test returns
	startedAt int64
	overtime  int // jumps of the clock past HangTime
	failing   bool

	// The latest step, and how many in a row its goroutine has had.
	stepper, at uint32
	op          Op
	streak      int

	drainer    guintptr // the main goroutine, while it waits for the others to come to rest
	drainSteps uint64
	drainUntil int64
}

const (
	// After a test, its goroutines get this many steps, and no time, to come to rest.
	ilRestSteps = 2000
	// They get this much fake time before they count as leaked.
	ilLeakTime = 60e9
	// With this many goroutines left behind, or steps of them in one schedule, a fresh process is faster.
	ilMostLitter = 1000
)

// InterleaveTest returns the index of the test to run, or ListTests. ok is false outside a session.
func InterleaveTest() (index int, ok bool) {
	if !world.on {
		return 0, false
	}
	return int(world.session.Plan.Test), true
}

// InterleaveRun calls test once for each schedule of the plan, until it fails.
func InterleaveRun(test func() Verdict) Verdict {
	w, plan := &world, &world.session.Plan
	for {
		w.begin(plan)
		verdict := test()
		took := w.now - w.startedAt
		w.brief = false
		if verdict == None && plan.Leaks {
			w.awaitLeaks()
		} else if verdict == None {
			w.drain(ilRestSteps, 0)
		}
		w.active, w.policy.strategy, w.script, w.traceFrom, w.stallBudget, w.stallLimit = false, ilCalm, nil, 0, 0, 0
		w.progress.Verdict = verdict
		w.progress.Ended++
		w.progress.AllOutside |= w.progress.Outside
		if verdict == None {
			w.progress.Longest = max(w.progress.Longest, took)
		}
		if verdict != None || w.last || plan.Stop || w.spoilt() {
			return verdict
		}
	}
}

// awaitLeaks returns if the test's goroutines all end.
func (w *ilWorld) awaitLeaks() {
	w.drain(MaxSteps, ilLeakTime)
	verdict := Leaked
	if w.allSteps() >= w.drainSteps { // they may yet have ended in time
		verdict = TooManySteps
	}
	if w.started > 0 {
		systemstack(func() { w.giveUp(verdict) })
	}
}

func (w *ilWorld) spoilt() bool {
	return ilReady.n > 0 || w.absent > 0 || w.litter > ilMostLitter || w.alive-w.aliveAtFirst > ilMostLitter || w.now > ilNever/4
}

// begin makes the state as like that of a fresh process as it can.
func (w *ilWorld) begin(plan *Plan) {
	const millisecond = 1e6
	begun := w.progress.Begun
	w.last = begun+1 == plan.Count
	clock := (w.now-ilOrigin)/millisecond + 1
	if w.last {
		clock = max(clock, plan.Clock)
	}
	w.now = ilOrigin + clock*millisecond
	w.drain(ilRestSteps, 0)
	w.now = max(w.now, ilOrigin+clock*millisecond+millisecond/2)
	ilEmptyPools()
	if begun == 0 {
		w.aliveAtFirst = w.alive
	} else if w.last {
		write(1, unsafe.Pointer(unsafe.StringData(LastSchedule)), int32(len(LastSchedule)))
	}

	p := w.progress
	*p = Progress{Begun: begun + 1, Ended: begun, Clock: clock, Logged: p.Logged, Longest: p.Longest, AllOutside: p.AllOutside}
	seed := plan.Seed + begun
	w.ilSchedule = ilSchedule{seed: seed, policy: ilNewPolicy(seed), active: true, last: w.last, brief: plan.Brief, startedAt: w.now, alive: w.alive}
	if plan.Calm || w.last && plan.Scripted {
		w.policy.strategy = ilCalm
	}
	if w.last {
		w.script, w.traceFrom = w.session.Given[:plan.Given], plan.TraceFrom
	}
	w.beginClock(plan.Stall)
	w.began, w.unsettled, w.waitedInVain = nanotime(), false, 0
	w.number(getg())
	for i := range ilReady.n {
		gp := ilReady.slot(i).g.ptr()
		w.number(gp)
		*ilReady.slot(i) = gp.il.task
	}
}

// ilEmptyPools does for sync.Pool what the collector no longer does, at a moment that the seed decides.
func ilEmptyPools() {
	if poolcleanup == nil {
		return
	}
	mp := acquirem()
	poolcleanup() // once for the pool and once for its victims
	poolcleanup()
	releasem(mp)
}

// step counts an operation of gp, which holds the turn.
func (w *ilWorld) step(gp *g, op Op) {
	p := w.progress
	gp.il.steps++
	gp.il.since = w.now
	w.stepper, w.at, w.op = gp.il.task.id, gp.il.steps, op
	w.streak++
	w.pulse++
	w.reseed(gp)
	ilSet(&getg().m.cheaprand, uint64(gp.il.random)) // some libraries link to it
	w.advance(op)
	if !w.active {
		w.idleSteps++
		return
	}
	p.Steps++
	if until := w.session.Plan.HashUntil; until == 0 || p.Steps <= until {
		const fnvPrime = 0x100000001b3
		p.Hash = (p.Hash ^ (uint64(w.stepper)<<8 | uint64(op))) * fnvPrime
		p.Hash ^= p.Hash >> 32
	}
	if gp.il.born != 0 && gp.il.born != p.Begun {
		w.litter++
	}
	if w.tracing() {
		w.logStep(gp, op)
		if p.Steps == w.session.Plan.TraceTo {
			w.traceFrom = 0
		}
	}
	if p.Steps > MaxSteps && w.drainer == 0 {
		w.giveUp(TooManySteps)
	}
	if op < OpBlock {
		w.maybeStall(gp)
	}
}

// ilSet hides that the field's size differs between releases.
func ilSet[T uint32 | uint64](field *T, value uint64) { *field = T(value) }

func (w *ilWorld) maybeStall(gp *g) {
	if w.stallBudget == 0 || w.drainer != 0 {
		return
	}
	var d int64
	if w.policy.strategy != ilCalm {
		d = w.policy.stall(w.stallBudget, w.nextTimer()-w.now)
	} else if _, stall := ilScripted(w.script, w.stepper, w.at); stall != nil {
		d = min(stall.Stall, w.stallBudget)
	}
	if d == 0 {
		return
	}
	w.record(Choice{Goroutine: w.stepper, At: w.at, Stall: d})
	w.stallBudget -= d
	if w.tracing() {
		w.logTime("stall", gp, d)
	}
	w.now += d
}

// choose returns the index of the ready goroutine that follows the latest step, or ilStay.
func (w *ilWorld) choose(self *ilTask) int {
	if ilReady.n == 0 {
		return ilStay
	}
	calm := ilCalmChoice(self, w.op, w.streak)
	choice := calm
	if w.policy.strategy != ilCalm {
		choice = w.policy.choose(&ilReady, self, w.op)
	} else if given, _ := ilScripted(w.script, w.stepper, w.at); given != nil {
		choice = 0 // if the one that it names is not ready, as in a script that is being reduced
		if self != nil && self.id == given.To {
			choice = ilStay
		}
		for i := range ilReady.window() {
			if ilReady.at(i).id == given.To {
				choice = i
			}
		}
	}
	if choice != calm {
		to := w.stepper
		if choice != ilStay {
			to = ilReady.at(choice).id
		}
		w.record(Choice{Goroutine: w.stepper, At: w.at, To: to})
		if calm == ilStay {
			w.progress.Preemptions++
		}
	}
	return choice
}

func (w *ilWorld) record(c Choice) {
	if w.progress.Taken < MaxChoices {
		w.session.Taken[w.progress.Taken] = c
	}
	w.progress.Taken++
}

// drain lets the other goroutines run until they rest, within so many steps and so much fake time.
func (w *ilWorld) drain(steps uint64, time int64) {
	w.drainer.set(getg())
	w.drainSteps, w.drainUntil = w.allSteps()+steps, w.now+time
	gopark(nil, nil, waitReasonSleep, traceBlockSleep, 1)
}

func (w *ilWorld) allSteps() uint64 { return w.progress.Steps + w.idleSteps }

func (w *ilWorld) drainIsOverdue() bool { return w.drainer != 0 && w.allSteps() >= w.drainSteps }

// drained is asked when nobody is ready.
func (w *ilWorld) drained() bool {
	switch {
	case w.drainer == 0:
		return false
	case w.drainUntil <= w.now || w.started == 0:
		return true
	}
	next := w.nextTimer()
	return (next == 0 || next > w.drainUntil) && !w.unsettled && w.absent == 0
}

func (w *ilWorld) endDrain() {
	gp := w.drainer.ptr()
	w.drainer = 0
	casgstatus(gp, _Gwaiting, _Grunnable)
	w.run(gp.il.task)
}

// giveUp ends the process, with a list of where the goroutines are. It runs on the system stack.
func (w *ilWorld) giveUp(verdict Verdict) {
	w.progress.Verdict = verdict
	forEachGRace(ilLogState)
	exit(1)
}
