package sched

import (
	"hash/maphash"
	"strconv"
)

// What a program can do besides touching shared state.

// MaxThreads is the most goroutines that a program can start.
const MaxThreads = 31

// Go starts a thread. An optional one may never start.
func (t *Thread) Go(name string, body func(), optional bool) {
	x := t.x
	if t.id != 0 {
		// Numbers go to threads in the order of their starts, so that order is state.
		t.Effect("go "+name, func() uint64 {
			if x.rerun {
				return 0
			}
			return uint64(len(x.threads))
		})
	}
	id := t.number(func() int {
		switch t.here(); {
		case len(x.threads) > MaxThreads:
			t.Refuse("more than %d goroutines", MaxThreads)
		case x.joined:
			t.Refuse("goroutine %q was started from Finally", name)
		}
		t.readBody(body)
		child := x.spawn(name, body)
		child.optional, child.script.parent = optional, t.id
		if !x.engine.endless {
			child.seen = mix(child.seen, t.seen)
		}
		return child.id
	})
	if x.rerun {
		x.threads[id].body = body
		x.threads[id].born.release()
	}
}

// Forever starts a thread that calls round again and again, and remembers nothing
// from one call to the next.
func (t *Thread) Forever(name string, round func()) {
	if !t.x.engine.endless {
		t.x.engine.endless, t.x.engine.cyclic = true, true
		t.leave(learned)
	}
	if !t.x.rerun {
		t.readBody(round)
	}
	t.Go(name, func() {
		me := Current()
		for start := me.seen; ; {
			operations := me.operations
			if round(); me.operations == operations {
				me.Yield()
			}
			if !me.x.rerun {
				me.endRound(start)
			}
		}
	}, false)
}

func (t *Thread) endRound(start uint64) {
	if t.probe != nil {
		t.endProbe(false)
	}
	t.seen, t.path, t.rested = start, start, true
	t.recent, t.barrier, t.idle, t.call = t.recent[:0], 0, nil, nil
	t.x.progress |= 1 << t.id
	if t.x.tracing {
		t.x.events = append(t.x.events, event{thread: t.id, text: "ends a round"})
	}
}

// OnlySafety makes the search go on past deadlocks, livelocks and starvation.
func (t *Thread) OnlySafety() {
	if !t.x.rerun {
		t.x.engine.SafetyOnly = true
	}
}

// MaySleep makes the search go on past deadlocks.
func (t *Thread) MaySleep() {
	if !t.x.rerun {
		t.x.engine.maySleep = true
	}
}

// Finally has thread 0 call f when the others have finished.
func (t *Thread) Finally(f func()) {
	if t.id != 0 {
		t.Refuse("Finally was called from goroutine %q, and not from the program's function", t.name)
	}
	if !t.x.rerun {
		t.here()
	}
	t.x.finally = append(t.x.finally, f)
}

// Quiesce waits until no other thread can go on.
func (t *Thread) Quiesce() {
	if !t.before(op{kind: opQuiesce}) {
		t.x.acquireAll()
		return
	}
	t.after(0, nil)
	if !t.x.engine.endless {
		t.seen = mix(t.seen, t.x.key()) // all that the others did has happened before
	}
}

func (t *Thread) quiesces() bool { return !t.finished && t.pending.kind == opQuiesce }

// Yield is a step that does nothing, before which a switch is no preemption.
func (t *Thread) Yield() {
	t.rested = true
	if t.before(op{kind: opLook, yields: true}) {
		t.after(0, nil)
	}
}

// Version2 reports whether t follows a schedule of that version, whose steps are kept as they were.
func (t *Thread) Version2() bool { return t.x.engine.version() == 2 }

// Print adds to the execution's outcome.
func (t *Thread) Print(text string) {
	if !t.before(op{kind: opPrint}) {
		return
	}
	x := t.x
	if t.after(0, nil); !x.engine.endless {
		x.output = append(x.output, text...)
		x.setShare(&x.outputShare, maphash.Bytes(seed, x.output))
	}
	if x.writes++; x.tracing {
		t.log(nil, "prints "+strconv.Quote(text))
	}
}

// main is the body of thread 0.
func (x *execution) main() {
	t := x.threads[0]
	x.engine.Program()
	x.ready = true
	if t.before(op{kind: opJoin}) {
		t.after(0, nil)
	} else {
		x.acquireAll()
	}
	x.joined = true
	for ; len(x.finally) > 0; x.finally = x.finally[1:] { // one may add another
		x.finally[0]()
	}
}
