package sched

import (
	"fmt"
	"hash/maphash"
	"reflect"
	"slices"
	"unsafe"
)

// A Memory is a model of when a store to a Var becomes visible.
type Memory uint8

// The models.
const (
	SC  Memory = iota // at once
	TSO               // later, in the order of the thread's stores
	PSO               // later, in the order of its stores to that Var
)

// BufferLimit is the most stores that a thread's buffer holds.
const BufferLimit = 8

var seed = maphash.MakeSeed()

// A Var is one of the user's shared variables. Its value is all that matters of
// it, so states merge whoever wrote that.
type Var struct {
	x     *execution
	name  string
	id    uint64
	value value
	share uint64
}

type value struct {
	box  any
	hash uint64
}

type buffered struct {
	v *Var
	value
}

// NewVar returns a variable. Its type must hold no address, which would differ in
// the next execution.
func (t *Thread) NewVar(name string, typ reflect.Type, initial any) *Var {
	if !plain(typ) {
		t.Refuse("variable %q has type %v, which holds a pointer, channel or interface", name, typ)
	}
	t.observe(0)
	v := &Var{x: t.x, name: name, id: t.path}
	v.set(t.valueOf(v, initial))
	return v
}

func plain(typ reflect.Type) bool {
	switch typ.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Chan, reflect.Interface:
		return false
	case reflect.Array:
		return plain(typ.Elem())
	case reflect.Struct:
		for field := range typ.Fields() {
			if !plain(field.Type) {
				return false
			}
		}
	}
	return true
}

func (t *Thread) valueOf(v *Var, box any) value {
	if box != box { //nolint:staticcheck,gocritic,nolintlint // true of a NaN
		t.Refuse("variable %q cannot hold a NaN, which is not equal to itself", v.name)
	}
	return value{box, maphash.Comparable(seed, box)}
}

// show keeps an empty string visible in a trace.
func show(box any) any {
	if box == "" {
		return `""`
	}
	return box
}

func (v *Var) set(to value) {
	if to.hash != v.value.hash {
		v.x.writes++
	}
	v.value = to
	v.x.setShare(&v.share, mix(v.id, to.hash))
}

func (v *Var) thread() *Thread {
	t := Current()
	if t == nil || t.x != v.x {
		panic(fmt.Sprintf("explore: variable %q is used outside the run that made it, or by a goroutine that Program.Go did not start", v.name))
	}
	return t
}

// Load returns the thread's latest buffered store, or else what is in memory.
func (v *Var) Load() any {
	t := v.thread()
	if p := t.before(op{kind: opRead, object: unsafe.Pointer(v), args: v.id}); p != nil {
		return p.box
	}
	seen := v.value
	for _, b := range t.buffer {
		if b.v == v {
			seen = b.value
		}
	}
	t.after(seen.hash, seen.box)
	if t.x.tracing {
		t.log(nil, fmt.Sprintf("%s is %v", v.name, show(seen.box)))
	}
	return seen.box
}

// Store sets the value, or buffers that.
func (v *Var) Store(box any) {
	t := v.thread()
	to := t.valueOf(v, box)
	if t.before(op{kind: opWrite, object: unsafe.Pointer(v), args: mix(v.id, to.hash)}) != nil {
		return
	}
	t.after(0, nil)
	note := ""
	if t.x.engine.Memory == SC || t.id == 0 { // nobody runs beside thread 0
		v.set(to)
	} else {
		t.buffer, note = append(t.buffer, buffered{v, to}), " (buffered)"
	}
	if t.x.tracing {
		t.log(nil, fmt.Sprintf("%s ← %v%s", v.name, show(box), note))
	}
}

// Modify replaces the value by f of it in one step, and returns the old one.
func (v *Var) Modify(f func(any) any) any {
	t := v.thread()
	if p := t.before(op{kind: opModify, object: unsafe.Pointer(v), args: v.id}); p != nil {
		f(p.box)
		return p.box
	}
	was := v.value
	t.after(was.hash, was.box)
	v.set(t.valueOf(v, f(was.box)))
	if t.x.tracing {
		t.log(nil, fmt.Sprintf("%s is %v, ← %v", v.name, show(was.box), show(v.value.box)))
	}
	return was.box
}

// canFlush reports whether the i-th buffered store can reach memory now.
func (t *Thread) canFlush(i int) bool {
	if i >= len(t.buffer) || i > 0 && t.x.engine.Memory != PSO {
		return false
	}
	return slices.IndexFunc(t.buffer, func(b buffered) bool { return b.v == t.buffer[i].v }) == i
}

func (t *Thread) flush(i int) {
	b := t.buffer[i]
	t.buffer = slices.Delete(t.buffer, i, i+1)
	b.v.set(b.value)
	if x := t.x; x.tracing {
		x.events = append(x.events, event{thread: t.id, text: fmt.Sprintf("%s ← %v reaches memory", b.v.name, show(b.box))})
	}
}
