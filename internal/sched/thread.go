package sched

import (
	"cmp"
	"fmt"
	"reflect"
	"runtime"
	"unsafe"
)

// An opKind is what a thread is about to do.
type opKind uint8

const (
	// These can be part of a spin loop.
	opRead   opKind = iota // of a Var: it needs no empty store buffer
	opWrite                // of a Var: it needs room in the store buffer
	opModify               // of a Var
	opWord                 // any access to a word of the library
	opFence
	opGuard
	opLook // at a context, or at nothing
	opClock

	opStart
	opEffect // a wake-up, a cancellation, the start of a thread
	opPrint
	opBlock
	opQuiesce
	opJoin
)

type op struct {
	kind   opKind
	object unsafe.Pointer // for comparison only
	args   uint64
	ready  func() bool // opBlock
	yields bool
}

// A Thread is one goroutine of the program, in one execution.
type Thread struct {
	x      *execution
	worker *worker
	id     int
	name   string
	body   func()

	Expiring <-chan struct{} // the Done of the last context with a deadline that it has looked at; package wait sets it
	timed    bool            // it sleeps on that

	pending                     op
	site                        *site // of the pending operation
	call                        *site // where its present call of the library began
	optional, started, finished bool
	fresh                       bool // its first operation belongs to the step that starts it
	nested                      bool // it is inside an operation
	late                        bool // the answer to its opClock
	asks, reversed              bool // it waits to be told the order of a pair; the answer
	rested                      bool // it has just gone round a loop, so a switch is no preemption
	waits                       bool // its step ends before the next operation: see Retry and Check
	checked                     bool // its present call has been through Check
	operations, inStep, unwinds int

	// seen hashes all that it has observed, and so stands for its variables. path
	// is the same without which writes it read.
	seen, path uint64
	recent     []past
	barrier    int      // no round reaches back beyond this entry of recent
	floor      int      // after a Retry: where its loop starts in recent
	idle       []uint64 // the links of the folded rounds that changed something: see repeats
	idleAt     int      // execution.writes when it last spun a whole round in which nothing changed
	folded     roundEnd
	undoes     bool // that round left all as it was
	alone      bool // nobody else has stepped since folded
	probe      *probe

	buffer []buffered
	spare  []spare
	label  *label        // of its present call, when tracing
	about  reflect.Value // see About
	slept  int           // the event at which it last fell asleep, when tracing

	// For the race detector: see rerun.go.
	script       script
	cue          cue
	born, paused happening
	concealed    int
}

// ID returns a small number that is the same in every execution.
func (t *Thread) ID() int { return t.id }

func (t *Thread) observe(value uint64) {
	t.seen, t.path = mix(t.seen, value), mix(t.path, value)
}

// before stops t until it is chosen to do o. It returns false in a rerun, in which the
// caller must leave the scheduler's memory alone.
func (t *Thread) before(o op) bool {
	if t.x.over.Load() {
		t.unwind()
	}
	if t.operations++; t.x.rerun {
		t.follow()
		return false
	}
	t.site = t.here()
	t.site.stepped = true
	begins := o.kind <= opModify || t.site.begins(t.call)
	if begins {
		t.call, t.checked = t.site, false
	}
	if t.probe != nil {
		t.repeat(o)
	} else {
		t.pending = o
		t.observe(mix(t.site.id, o.args))
		t.record(begins)
	}
	if t.probe != nil {
		t.runAlone()
		return true
	}
	if t.x.tracing {
		t.announce(begins)
	}
	pauses := t.endsStep(begins)
	if raceEnabled {
		t.script.cues = append(t.script.cues, cue{pauses: pauses})
	}
	if t.inStep++; pauses {
		t.inStep = 0
		t.pause()
	}
	return true
}

// longestStep is the most operations in one step. It ends a library loop that has no Retry.
const longestStep = 10_000

// endsStep reports whether the search gets a choice before the pending operation.
func (t *Thread) endsStep(begins bool) bool {
	kind, fresh, waits := t.pending.kind, t.fresh, t.waits
	t.waits = false
	possible := t.enabled() && kind != opClock && kind < opQuiesce
	if !t.x.engine.Inside && possible && !waits && t.inStep < longestStep && (!begins || t.site.constructs()) {
		return false
	}
	t.fresh = false
	return !fresh || !possible
}

func (t *Thread) pause() {
	if t.worker.pause(); t.x.over.Load() {
		t.unwind()
	}
}

// after records the result of the operation. box is the value behind a hash.
func (t *Thread) after(result uint64, box any) {
	t.observe(result)
	t.last().result = result
	if cues := t.script.cues; raceEnabled && t.probe == nil {
		cues[len(cues)-1].result, cues[len(cues)-1].box = result, box
	}
}

// enabled reports whether t's next operation can go. opQuiesce and opJoin depend on
// the other threads too.
func (t *Thread) enabled() bool {
	switch o := &t.pending; {
	case o.kind == opRead, o.kind == opLook, o.kind == opPrint:
		return true
	case o.kind == opWrite:
		return len(t.buffer) < BufferLimit
	case len(t.buffer) > 0:
		return false
	case o.kind == opGuard:
		return !(*Guard)(o.object).held
	default:
		return o.kind != opBlock || o.ready()
	}
}

// fail ends the execution, unless it has ended.
func (t *Thread) fail(kind Kind, message string) {
	if x := t.x; !x.rerun && x.end == running && !x.over.Load() {
		x.end, x.failure = failed, Failure{Kind: kind, Message: t.name + ": " + message}
		if x.tracing {
			s := readStack(x.engine.focus)
			if t.site == nil || s.call == 0 || s.call != t.site.call {
				t.label = labelOf(s)
			}
			t.site = s
			t.log(nil, fails)
			x.failure.Message += cmp.Or(s.suffix(), t.lastSeen())
		}
	}
}

// leave ends the execution in the given way, and the caller with it.
func (t *Thread) leave(end ending) {
	if t.x.rerun {
		t.x.acquireAll()
	} else if t.x.end == running {
		t.x.end = end
	}
	t.probe = nil
	t.x.over.Store(true)
	t.unwind()
}

// unwinding is the panic that ends a thread whose execution is over.
type unwinding struct{}

// unwind ends the caller. A panic is quick, but a program can recover it. Nothing
// stops a Goexit, but it costs a worker.
func (t *Thread) unwind() {
	const deferredCalls = 100 // each may try an operation; more than this is a loop that recovers
	if t.unwinds++; t.x.engine.recovers || t.unwinds > deferredCalls {
		runtime.Goexit()
	}
	panic(unwinding{})
}

// Refuse ends the search with an error.
func (t *Thread) Refuse(format string, args ...any) {
	if !t.x.rerun {
		t.x.err = fmt.Errorf("explore: "+format, args...)
	}
	t.leave(refused)
}

// Fail ends the execution with a failed assertion.
func (t *Thread) Fail(message string) {
	if t.probe != nil {
		t.endProbe(false)
	}
	t.fail(Assertion, message)
	t.leave(failed)
}

// A spare is a record that a thread has put in a pool. Each thread gets back only
// its own, so reuse is explored and yet is no shared state.
type spare struct {
	pool, record unsafe.Pointer
}

// Put keeps a record for Get.
func (t *Thread) Put(pool, record unsafe.Pointer) { t.spare = append(t.spare, spare{pool, record}) }

// Get returns a record that t has put in the pool, or nil.
func (t *Thread) Get(pool unsafe.Pointer) unsafe.Pointer {
	for i, s := range t.spare {
		if s.pool == pool {
			t.spare = append(t.spare[:i], t.spare[i+1:]...)
			return s.record
		}
	}
	return nil
}
