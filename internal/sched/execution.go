package sched

import (
	"fmt"
	"slices"
	"sync/atomic"
)

// An ending is how an execution stopped.
type ending uint8

const (
	running  ending = iota
	complete        // every thread finished
	failed
	refused // the program cannot be explored: see err
	learned // it was spent on a probe, and must be run again
	tooLong
	stuck // nobody can go on, and that is no failure
)

// A choice is one way to go on.
type choice struct {
	action action
	thread uint8
	index  uint8 // doFlush: the place in the buffer; doLate: see Schedule; doKeep, doReverse: the number of the question
}

type action uint8

const (
	doRun     action = iota
	doLate           // look at the clock, and find that the deadline has passed
	doEarly          // or that it has not
	doFlush          // move a buffered store to memory
	doKeep           // a pair in the order of its ranks: see order.go
	doReverse        // or in the other
)

// actor is who makes the choice, as a bit. Fairness is owed to each actor.
func (c choice) actor() uint64 {
	if c.action == doFlush {
		return 1 << (32 + c.thread)
	}
	return 1 << c.thread
}

// An execution is one run of the program.
type execution struct {
	engine  *engine
	threads []*Thread
	finally []func()
	ready   bool // the program's function has returned, so the others may start
	joined  bool // they have finished

	end     ending
	over    atomic.Bool // threads must unwind
	failure Failure
	err     error

	memory             uint64 // the sum of all shares
	values             uint64 // the sum of the Vars, without who wrote them
	output             []byte
	outputShare        uint64
	ranked             []any
	rankedBy           []uint64 // the path of the thread that ranked each
	pairs              []pair
	sums               []*sum
	identities         []identity
	roots              []*root
	writes             int    // how many have changed a value
	effects            int    // and how many were to something that is not in memory
	progress           uint32 // the threads that ended a round in the last step
	spin               uint32 // if that step changed nothing, a hash of where it left its thread; else 0
	last               *Thread
	steps, preemptions int
	looks              int // how many looks at the clock have come in a row

	choices []choice
	owed    uint64 // the actors that a fair schedule must not pass over for ever

	tracing bool
	events  []event
	taken   []choice
	vars    []*Var
	onTrace func([]Row)
	unspent bool // a replay has steps left
	laps    int  // how often a replay has been round its loop

	rerun bool    // it is for the race detector
	order []uint8 // under -race, the threads that it has resumed
}

func (x *execution) setShare(share *uint64, to uint64) {
	x.memory += to - *share
	*share = to
}

func (x *execution) spawn(name string, body func()) *Thread {
	id := len(x.threads)
	w := x.engine.worker(id)
	t := &Thread{x: x, worker: w, id: id, name: name, body: body, fresh: true, idleAt: none, floor: none, slept: none, pending: op{kind: opStart}}
	t.observe(uint64(id))
	if w.thread != nil {
		t.recent = w.thread.recent[:0]
	}
	w.thread, x.threads = t, append(x.threads, t)
	return t
}

// key identifies the state.
func (x *execution) key() uint64 {
	key, quiescing := x.memory, slices.ContainsFunc(x.threads, (*Thread).quiesces)
	for _, t := range x.threads {
		h := mix(t.seen, bit(t.started)+2*bit(t.finished))
		for _, link := range t.idle {
			h += link
		}
		if quiescing {
			h = mix(h, t.idleness())
		}
		for _, b := range t.buffer {
			h = mix(mix(mix(h, b.v.id), b.hash), b.stamp)
		}
		key = mix(key, h)
	}
	if x.engine.endless {
		for _, r := range x.roots {
			key = mix(key, r.hash())
		}
	}
	return key
}

// live returns the threads that have yet to finish, apart from thread 0 while it
// waits for the others.
func (x *execution) live() (set uint32) {
	for _, t := range x.threads {
		if !t.finished && (t.started || !t.optional) && t.pending.kind != opJoin {
			set |= 1 << t.id
		}
	}
	return set
}

// survey lists the choices, and ends the execution if there are none that must come.
func (x *execution) survey() {
	x.choices, x.owed = x.choices[:0], 0
	threads := x.threads
	if !x.ready || x.joined {
		threads = threads[:1]
	}
	if t := x.last; t != nil && t.asks {
		question := uint8(len(x.pairs))
		x.choices = append(x.choices, choice{doKeep, uint8(t.id), question}, choice{doReverse, uint8(t.id), question})
		return
	}
	for _, t := range threads {
		x.offer(t)
	}
	if t := x.last; t != nil && !t.finished && t.pending.kind == opClock {
		// The clock is the thread's own affair, so nobody need come before it.
		x.choices = append(x.choices[:0], choice{doEarly, uint8(t.id), 0}, choice{doLate, uint8(t.id), 0})
		if x.looks == mostLooks && !x.engine.Inside {
			x.end, x.err = refused, fmt.Errorf("explore: one call looks at the clock more than %d times; use InsidePrimitives", mostLooks)
		}
		return
	}
	var movers, workers int // workers are movers that do not just spin
	for _, c := range x.choices {
		if x.owed&c.actor() != 0 {
			movers++
			workers += int(bit(c.action == doFlush || !x.threads[c.thread].idles()))
		}
	}
	for _, t := range threads {
		if workers == 0 && t.quiesces() {
			x.add(choice{doRun, uint8(t.id), 0}, true)
			movers++
		}
	}
	switch {
	case movers > 0, x.unspent && len(x.choices) > 0 && x.live() != 0: // the schedule may be from a search for safety alone
	case x.live() != 0 && (x.engine.SafetyOnly || x.engine.maySleep):
		if len(x.choices) == 0 {
			x.end = stuck
		}
	case x.live() != 0:
		x.stall()
	case x.threads[0].finished:
		x.end = complete
	default:
		x.add(choice{}, true)
	}
}

func (x *execution) offer(t *Thread) {
	id := uint8(t.id)
	for i := range t.buffer {
		if t.canFlush(i) {
			x.add(choice{doFlush, id, uint8(i)}, true)
		}
	}
	switch kind := t.pending.kind; {
	case t.finished || kind >= opQuiesce:
	case t.enabled():
		x.add(choice{doRun, id, 0}, t.started || !t.optional)
	case kind == opGuard:
		x.owed |= 1 << id // a guard is taken to be fair
	case kind == opWrite:
		x.engine.bufferFilled = true
	}
}

func (x *execution) add(c choice, owed bool) {
	x.choices = append(x.choices, c)
	if owed {
		x.owed |= c.actor()
	}
}

// holder returns the thread that it would be a preemption to switch away from.
func (x *execution) holder() *Thread {
	if t := x.incumbent(); t != nil && t.enabled() {
		return t
	}
	return nil
}

// incumbent is holder, or the thread that becomes it if a flush or another external event unblocks it.
func (x *execution) incumbent() *Thread {
	if t := x.last; t != nil && !t.finished && !t.rested && t.pending.kind < opQuiesce {
		return t
	}
	return nil
}

// external reports whether c is an event that takes the processor from nobody.
func (x *execution) external(c choice) bool {
	t := x.threads[c.thread]
	return c.action == doFlush || t.optional && !t.started
}

func (x *execution) preempts(c choice) bool {
	h := x.holder()
	return h != nil && h.id != int(c.thread) && !x.external(c)
}

// take makes one step.
func (x *execution) take(c choice) {
	t, external := x.threads[c.thread], x.external(c)
	x.preemptions += int(bit(x.preempts(c)))
	if x.steps++; x.tracing {
		x.taken = append(x.taken, c)
	}
	x.progress, x.spin = 0, 0
	if c.orders() { // the step goes on
		t.asks, t.reversed = false, c.action == doReverse
		x.engine.resume(t)
		return
	}
	if x.looks++; !c.looks() {
		x.looks = 0
	}
	for _, other := range x.threads {
		other.alone = other.alone && other == t
	}
	if c.action == doFlush {
		t.flush(int(c.index))
		return
	}
	t.late, t.rested, t.started = c.action == doLate, false, true
	if raceEnabled {
		x.order = append(x.order, c.thread)
	}
	writes, buffered := x.writes, len(t.buffer)
	x.engine.resume(t)
	if x.engine.Strong && x.writes == writes && len(t.buffer) == buffered && x.progress == 0 && !t.finished {
		x.spin = uint32(mix(t.step(), uint64(t.id))) | 1
	}
	if !external || !t.finished {
		x.last = t
	}
}

// unwind ends every thread but keep.
func (x *execution) unwind(keep *Thread) {
	for _, t := range x.threads {
		if x.rerun {
			x.acquireAll()
		}
		// In a rerun this store is what orders the thread's deferred calls after all else.
		alive := t != keep && t.started && !t.finished
		if x.over.Store(true); alive {
			t.worker.resume()
		}
	}
}
