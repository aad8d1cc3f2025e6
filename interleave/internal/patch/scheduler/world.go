// Package scheduler is compiled into package runtime, where it lets one goroutine run at a time
// and chooses the next by a seed. host.go stands in for the runtime, so that it also builds alone.
//
// The program's goroutines are members of the world, and only the member that holds the turn runs. Collection,
// preemption by the runtime and short system calls keep the turn, so they change nothing. There is one P, and
// having it is the lock on all of this. Names start with il to keep clear of the runtime's.
package scheduler

import "unsafe"

// ilMember is a field of every g.
type ilMember struct {
	task      ilTask
	random    ilRandom // starts afresh at each step, so that one extra draw does not change all later ones
	since     int64    // when it took its last step
	born      uint64   // the schedule that started it, or 0
	numbered  uint64   // the schedule that task.id belongs to
	lineage   uint32   // see created
	children  uint32
	number    uint32 // in the order of appearance, for reports
	steps     uint32
	member    bool
	absent    bool // it lost the turn while it was in a system call or a computation
	inRuntime bool // its latest channel operation is the runtime's own
}

type ilWorld struct {
	on       bool
	session  *Session
	progress *Progress
	holder   guintptr
	procs    int // what GOMAXPROCS says

	ilSchedule
	ilClock
	ilOutside
	ilLog
}

var (
	world   ilWorld
	ilReady ilQueue // apart, so that the collector does not scan it
)

// start makes the main goroutine the first member, before any package is initialized.
func (w *ilWorld) start() {
	path := gogetenv(SessionVariable)
	if path == "" {
		return
	}
	const readWrite, shared = 2, 1
	name := append([]byte(path), 0)
	fd := open(&name[0], readWrite, 0)
	memory, errno := mmap(nil, unsafe.Sizeof(*w.session), _PROT_READ|_PROT_WRITE, shared, fd, 0)
	if errno != 0 || gomaxprocs != 1 {
		throw("interleave: cannot begin the session")
	}
	closefd(fd)
	ilHideVariables()
	w.session = (*Session)(memory)
	w.progress = &w.session.Progress
	w.policy.strategy, w.procs, w.now, w.tick = ilCalm, ilProcs, ilOrigin, ilShortestTick
	w.findGoroot()
	go ilWatch()
	getg().il.member = true
	getg().il.task.g.set(getg())
	w.holder.set(getg())
	w.on = true
}

// ilHideVariables keeps the session from a test that runs its own binary.
func ilHideVariables() {
	kept := envs[:0]
	for _, v := range envs {
		if v != "GOMAXPROCS=1" && !ilHasPrefix(v, SessionVariable+"=") {
			kept = append(kept, v)
		}
	}
	envs = kept
}

// created is told of every new goroutine.
func (w *ilWorld) created(gp *g) {
	gp.il = ilMember{}
	// os/signal's goroutine spends its life in a system call.
	if !w.on || isSystemGoroutine(gp, false) || funcname(findfunc(gp.startpc)) == "os/signal.loop" {
		return
	}
	gp.il.member, gp.il.born, gp.il.since = true, w.progress.Begun, w.now
	// Its id comes from its parent's, so that it is the same whichever goroutines started before it.
	// That keeps the rest of a script meaningful when a choice is left out.
	parent, children := uint32(1), &w.orphans
	if p := getg().m.curg; p != nil && p.il.member {
		parent, children = p.il.task.id, &p.il.children
	}
	*children++
	gp.il.lineage = ilDerive(parent, *children)
	gp.il.task.g.set(gp)
	w.number(gp)
	w.alive++
	w.started++
	if w.tracing() {
		w.log("go", gp, "", getg().m.curg)
	}
}

// number gives gp its identity in this schedule, when it first takes part.
func (w *ilWorld) number(gp *g) {
	gp.il.numbered, gp.il.number, gp.il.steps, gp.il.children = w.progress.Begun, w.numbers, 0, 0
	w.numbers++
	gp.il.task.id, gp.il.task.priority = gp.il.lineage, w.policy.newPriority()
	if age := w.progress.Begun - gp.il.born; gp.il.born != 0 && age != 0 {
		gp.il.task.id = ilDerive(gp.il.lineage, -uint32(age))
	}
	w.reseed(gp)
}

// ilDerive makes an id that takes four bytes of a token. If two clash, a script may not replay, and the seed is used.
func ilDerive(from, n uint32) uint32 { return uint32(ilStream(uint64(from), uint64(n)) % (1 << 28)) }

func (w *ilWorld) reseed(gp *g) {
	gp.il.random = ilStream(w.seed, 1<<63|uint64(gp.il.task.id)<<32|uint64(gp.il.steps))
}

// divert takes a member that the runtime would queue or run, unless it holds the turn.
func (w *ilWorld) divert(gp *g) bool {
	if !gp.il.member || gp == w.holder.ptr() {
		return false
	}
	if waker := getg().m.curg; waker != nil && !waker.il.member {
		w.progress.Outside |= Stranger
	}
	w.enqueue(gp)
	return true
}

func (w *ilWorld) enqueue(gp *g) {
	w.comeBack(gp)
	if gp.il.numbered != w.progress.Begun {
		w.number(gp)
	}
	if ilReady.n == MaxGoroutines {
		w.progress.Verdict = TooManyGoroutines
		exit(1)
	}
	ilReady.push(gp.il.task)
}

// InterleavePoint is a place where another goroutine may run. It reports whether it was taken for one.
//
//go:noinline
func InterleavePoint(op Op, object uintptr) bool {
	gp := getg()
	if !gp.il.member {
		return false
	}
	gp.il.inRuntime = true
	if gp.m.locks != 0 || gp.m.mallocing != 0 || gp.m.preemptoff != "" {
		return false
	}
	caller := world.caller()
	gp.il.inRuntime = caller == ilRuntime
	if caller == ilRuntime || caller == ilLibrary && op != OpYield {
		return false
	}
	if gp.stack.lo <= object && object < gp.stack.hi { // stacks move
		object = 0
	}
	gp.il.task.object = object
	gp.m.il = op
	mcall(ilAtPoint)
	return true
}

func ilAtPoint(gp *g) {
	w := &world
	if gp != w.holder.ptr() {
		w.setAside(gp)
		schedule()
	}
	w.step(gp, gp.m.il)
	w.fireTimers()
	const pollEvery = 32
	if w.progress.Steps%pollEvery == 0 {
		w.poll()
	}
	if w.drainIsOverdue() {
		w.setAside(gp)
		w.endDrain()
		schedule()
	}
	choice := w.choose(&gp.il.task)
	if choice == ilStay {
		gogo(&gp.sched)
	}
	next := ilReady.take(choice)
	w.setAside(gp)
	w.run(next)
	schedule()
}

func (w *ilWorld) setAside(gp *g) {
	casgstatus(gp, _Grunning, _Grunnable)
	dropg()
	w.enqueue(gp)
}

// parked is told of every goroutine that has blocked.
func (w *ilWorld) parked(gp *g) {
	// In a synctest bubble it may have woken itself by blocking. Then it is in the runtime's queue, and keeps the turn.
	if !gp.il.member || !ilWaitsForProgram(gp) || readgstatus(gp)&^_Gscan != _Gwaiting {
		return
	}
	gp.il.task.object = 0
	w.unsettled = w.unsettled || gp.waitreason == waitReasonIOWait
	w.leave(gp, OpBlock)
}

// ilWaitsForProgram is false for a wait inside the runtime, such as for the collector.
func ilWaitsForProgram(gp *g) bool {
	reason := gp.waitreason
	if reason.isChanWait() {
		return !gp.il.inRuntime
	}
	return reason.isSyncWait() || reason.isIdleInSynctest() || reason == waitReasonIOWait
}

// exited is told of every goroutine that has ended.
func (w *ilWorld) exited(gp *g) {
	if !gp.il.member {
		return
	}
	gp.il.member = false
	w.alive--
	if gp.il.born == w.progress.Begun {
		w.started--
	}
	w.leave(gp, OpExit)
}

func (w *ilWorld) leave(gp *g, op Op) {
	w.comeBack(gp)
	if gp != w.holder.ptr() {
		return
	}
	w.step(gp, op)
	w.dispatch()
}

// dispatch hands the turn on. If it must wait for something outside, nobody has it, and ilWatch tries again.
func (w *ilWorld) dispatch() {
	w.holder = 0
	for {
		w.fireTimers()
		if ilReady.n == 0 {
			w.poll()
		}
		switch {
		case w.drainIsOverdue(), ilReady.n == 0 && w.drained():
			w.endDrain()
			return
		case ilReady.n > 0:
			w.run(ilReady.take(w.choose(nil)))
			return
		case w.awaitOutside():
			return
		case w.nextTimer() != 0:
			w.skipTo(w.nextTimer())
		case w.drainer == 0:
			w.giveUp(Deadlocked)
		}
	}
}

func (w *ilWorld) run(task ilTask) {
	gp := task.g.ptr()
	gp.il.task = task
	w.holder, w.streak, w.graceEnds = task.g, 0, 0
	w.pulse++
	if w.tracing() {
		w.log("run", gp, "", nil)
	}
	runqput(getg().m.p.ptr(), gp, true)
}

// lend and passTo carry the turn across the direct switch of iter.Pull.
func (w *ilWorld) lend(gp *g) (held bool) {
	if gp != w.holder.ptr() {
		w.comeBack(gp)
		return false
	}
	w.holder.set(getg())
	return true
}

func (w *ilWorld) passTo(gp *g, held bool) {
	if !held {
		return
	}
	w.holder.set(gp)
	if gp.il.numbered != w.progress.Begun {
		w.number(gp)
	}
	if w.tracing() {
		w.log("run", gp, "", nil)
	}
}

// ilProcs is the number of processors that a test sees, on every machine.
const ilProcs = 4

func (w *ilWorld) setProcs(n int) (old int) {
	old = w.procs
	if n > 0 {
		w.procs = n
	}
	return old
}

// ilRandn orders the cases of a select, and the timers that are due together.
func ilRandn(n uint32) uint32 {
	if gp := getg(); gp.il.member {
		return uint32(gp.il.random.next() % uint64(n))
	}
	return 0
}

// ilEntropy fills p for crypto/rand, so that a test's random ids and keys follow the seed too.
func ilEntropy(p []byte) bool {
	gp := getg()
	if !gp.il.member {
		return false
	}
	for i := range p {
		p[i] = byte(gp.il.random.next())
	}
	return true
}

// ilCanSpin lets a library take its spinning path under some seeds.
func ilCanSpin(spins int) bool { return spins < active_spin && ilRandn(2) == 0 }
