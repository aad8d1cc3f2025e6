package sched

import (
	"reflect"
	"slices"
	"unsafe"
)

// The library's guards, sleeps, wake-ups and clock.

// A Guard is a spinlock that the scheduler treats as a fair blocking one.
type Guard struct {
	held     bool
	cell     Cell
	owner    reflect.Value // all that this section can change, if that is known
	before   uint64        // its contents when the section began
	readOnly bool
	unlocked happening
}

// Lock takes g.
func (t *Thread) Lock(g *Guard) {
	if !t.before(op{kind: opGuard, object: unsafe.Pointer(g)}) {
		t.synchronize(g.unlocked.acquire)
		return
	}
	// The search goes on, since a cycle that it finds is replayed before it is believed.
	if e := t.x.engine; e.endless && g.cell.root == nil && e.fixed == "" {
		e.fixed = "a program with Forever must Name every primitive that it uses, and the one" + t.site.suffix() + " has no name"
	}
	t.after(0, nil)
	t.load(&g.cell, true)
	g.held, g.owner, g.readOnly = true, reflect.Value{}, slices.Contains(observers, t.site.method)
	t.log(&g.cell, "lock")
}

// observers names the methods that change nothing, on whichever primitive.
var observers = []string{"Waiting", "Value", "Size", "InUse", "Stats", "Broken", "Parties"}

// Covers says that the section which t has just begun under g changes nothing that
// cannot be reached from owner. Any other section is taken to change something.
func (t *Thread) Covers(g *Guard, owner any) {
	if !t.x.rerun {
		g.owner = reflect.ValueOf(owner)
		g.before = contents(g.owner)
	}
}

// Unlock gives g up. It only lets others go on, so it need not be a step.
func (t *Thread) Unlock(g *Guard) {
	if t.x.rerun {
		t.synchronize(g.unlocked.release)
		return
	}
	g.held = false
	if t.x.over.Load() || g.readOnly || g.owner.IsValid() && contents(g.owner) == g.before {
		return
	}
	t.last().opaque = true
	t.store(&g.cell, 0)
}

// Fence waits until t's store buffer is empty.
func (t *Thread) Fence() {
	if t.before(op{kind: opFence}) {
		t.after(0, nil)
		t.log(nil, "fence")
	}
}

// Look asks whether a context is done.
func (t *Thread) Look(done func() bool) bool {
	if t.nested {
		return done()
	}
	searching := t.before(op{kind: opLook})
	t.nested = true
	defer func() { t.nested = false }()
	result := done()
	if searching {
		t.after(bit(result), nil)
		t.log(nil, [...]string{"context is live", "context is done"}[bit(result)])
	}
	return result
}

// Check is Look for the caller's own context. Others can cancel it and go on between a
// call's first look and its effect, which they can tell. So the step ends there.
func (t *Thread) Check(done func() bool) {
	if !t.Look(done) && !t.nested && !t.checked {
		t.checked, t.waits = true, true
	}
}

// Effect is a step that does f, to something that the scheduler cannot see. f
// returns what t learns by it.
func (t *Thread) Effect(what string, f func() uint64) {
	if !t.before(op{kind: opEffect}) {
		f()
		return
	}
	t.after(f(), nil)
	t.x.writes++
	t.x.effects++
	t.log(nil, what)
}

// Block is a step that can go once ready is true. f returns what t learns by it.
func (t *Thread) Block(ready func() bool, f func() uint64) {
	if !t.before(op{kind: opBlock, ready: ready}) {
		f()
		return
	}
	t.after(f(), nil)
	if t.slept != none {
		t.log(nil, wakes)
	}
}

// Pass stands where a call may or may not have an operation, such as a look at a
// context that is never done. Calls in a row are told apart by where they begin, so
// all must begin at the same place.
func (t *Thread) Pass() {
	if !t.x.engine.Inside && !t.nested && t.before(op{kind: opLook}) {
		t.after(0, nil)
		t.log(nil, "")
	}
}

// Looks returns how many rounds of a bounded spin are worth making. Within one step
// nothing can change, and a second look would pass for the start of another call.
func (t *Thread) Looks() int { return int(bit(t.x.engine.Inside)) }

// Late asks whether a deadline of the library has passed. It goes both ways.
func (t *Thread) Late() bool {
	t.Pass() // nobody can come before a look at the clock, so that must not be what begins a call
	if !t.before(op{kind: opClock}) {
		return t.cue.result != 0
	}
	t.after(bit(t.late), nil)
	t.log(nil, [...]string{"the waiter is not overdue", overdue}[bit(t.late)])
	return t.late
}
