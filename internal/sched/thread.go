package sched

import (
	"fmt"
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
}

// A Thread is one goroutine of the program, in one execution.
type Thread struct {
	x      *execution
	worker *worker
	id     int
	name   string
	body   func()

	// For package wait to set.
	Expiring <-chan struct{} // the Done of the last context with a deadline that it has looked at
	Timed    bool            // it sleeps on that

	pending                     op
	optional, started, finished bool
	fresh                       bool // its first operation belongs to the step that starts it
	nested                      bool // it is inside an operation
	late                        bool // the answer to its opClock
	rested                      bool // it has just gone round a loop, so a switch is no preemption

	// seen hashes all that it has observed, and so stands for its variables. path
	// is the same without which writes it read; it names this thread's own writes.
	seen, path uint64
	recent     []past // its latest run of operations that could be a spin loop
	forgotten  int    // how many came before those
	floor      int    // after a Retry: how many came before its loop
	probe      *probe
	idleAt     int // execution.writes when it last spun a whole round in which nothing changed

	buffer []buffered
	spare  []spare
	place  place // where it stands, when tracing
}

// ID returns a small number that is the same in every execution.
func (t *Thread) ID() int { return t.id }

func (t *Thread) observe(value uint64) {
	t.seen, t.path = mix(t.seen, value), mix(t.path, value)
}

// before stops t until it is chosen to do o. If it returns an operation, t is
// being probed: the caller must do nothing, and give that one's result.
func (t *Thread) before(o op) *past {
	if t.x.over.Load() {
		panic(unwinding{})
	}
	if t.probe == nil {
		t.pending = o
		t.observe(mix(uint64(o.kind), o.args))
		t.noteLoop()
	}
	if t.probe != nil {
		return t.repeat(o)
	}
	if t.x.tracing {
		t.place = here(t.place)
	}
	fresh := t.fresh
	if t.fresh = false; !fresh || !t.enabled() || o.kind == opClock || o.kind >= opQuiesce {
		t.worker.pause(struct{}{})
		if t.x.over.Load() {
			panic(unwinding{})
		}
	}
	return nil
}

// after records the result of the operation. box is the value behind a hash.
func (t *Thread) after(result uint64, box any) {
	t.observe(result)
	if t.pending.kind < opStart {
		last := &t.recent[len(t.recent)-1]
		last.result, last.box = result, box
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
	if x := t.x; x.end == running && !x.over.Load() {
		x.end, x.failure = failed, Failure{Kind: kind, Message: t.name + ": " + message}
		if x.tracing {
			t.place = here(t.place)
			t.log(nil, "FAILS")
			x.failure.Message += t.place.suffix()
		}
	}
}

// leave ends the execution in the given way, and the caller with it.
func (t *Thread) leave(end ending) {
	if t.x.end == running {
		t.x.end = end
	}
	t.probe = nil
	t.x.over.Store(true)
	panic(unwinding{})
}

// Refuse ends the search with an error.
func (t *Thread) Refuse(format string, args ...any) {
	t.x.err = fmt.Errorf("explore: "+format, args...)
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
