package sched

import (
	"hash/maphash"
	"slices"
	"unsafe"
)

// What a program can do besides touching shared state.

// MaxThreads is the most goroutines that a program can start.
const MaxThreads = 31

// Go starts a thread. An optional one may never start.
func (t *Thread) Go(name string, body func(), optional bool) {
	if t.id != 0 {
		// Numbers go to threads in the order of their starts, so that order is state.
		t.Effect("go "+name, func() uint64 { return uint64(len(t.x.threads)) })
	}
	if len(t.x.threads) > MaxThreads {
		t.Refuse("more than %d goroutines", MaxThreads)
	}
	if t.x.joined {
		t.Refuse("goroutine %q was started from Finally", name)
	}
	t.x.spawn(name, body).optional = optional
}

// Forever starts a thread that calls round again and again, and remembers nothing
// from one call to the next.
func (t *Thread) Forever(name string, round func()) {
	if !t.x.engine.endless {
		t.x.engine.endless, t.x.engine.cyclic = true, true
		t.leave(learned)
	}
	t.Go(name, func() {
		me := Current()
		for start := me.seen; ; {
			round()
			if me.seen == start {
				me.Yield()
			}
			if me.probe != nil {
				me.endProbe(false)
			}
			me.seen, me.path, me.rested = start, start, true
			me.forget()
			me.x.progress |= 1 << me.id
			if me.x.tracing {
				me.x.events = append(me.x.events, event{thread: me.id, text: "ends a round"})
			}
		}
	}, false)
}

// Finally has thread 0 call f when the others have finished.
func (t *Thread) Finally(f func()) {
	if t.id != 0 {
		t.Refuse("Finally was called from goroutine %q, and not from the program's function", t.name)
	}
	t.x.finally = append(t.x.finally, f)
}

// Quiesce waits until no other thread can go on.
func (t *Thread) Quiesce() {
	t.before(op{kind: opQuiesce})
	t.after(0, nil)
	if !t.x.engine.endless {
		t.seen = mix(t.seen, t.x.key()) // all that the others did has happened before
	}
}

func (t *Thread) quiesces() bool { return !t.finished && t.pending.kind == opQuiesce }

// Yield is a step that does nothing, before which a switch is no preemption.
func (t *Thread) Yield() {
	t.rested = true
	if t.before(op{kind: opLook}) == nil {
		t.after(0, nil)
	}
}

// Rank numbers addresses in the order in which they are first asked about.
func (t *Thread) Rank(address unsafe.Pointer) uintptr {
	rank := slices.Index(t.x.ranked, address)
	if rank < 0 {
		rank, t.x.ranked = len(t.x.ranked), append(t.x.ranked, address)
	}
	t.observe(uint64(rank))
	return uintptr(rank) + 1
}

// Print adds to the execution's outcome.
func (t *Thread) Print(text string) {
	t.effect(opPrint, "prints "+quote(t, text), func() uint64 {
		if x := t.x; !x.engine.endless {
			x.output = append(x.output, text...)
			x.setShare(&x.outputShare, maphash.Bytes(seed, x.output))
		}
		return 0
	})
}

// main is the body of thread 0.
func (x *execution) main() {
	t := x.threads[0]
	x.engine.Program()
	x.ready = true
	t.before(op{kind: opJoin})
	x.joined = true
	t.after(0, nil)
	for ; len(x.finally) > 0; x.finally = x.finally[1:] { // one may add another
		x.finally[0]()
	}
}
