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

// A Var is one of the user's shared variables. It can be a lock around plain data, so
// who wrote it is state too, except in an endless program, which has no such data.
type Var struct {
	x       *execution
	name    string
	id      uint64
	value   value
	cell    Cell
	written happening
}

type value struct {
	box  any
	hash uint64
}

type buffered struct {
	v *Var
	value
	stamp uint64 // 0 leaves the one that is there
}

// NewVar returns a variable. Its type must hold no address, which would differ in
// the next execution.
func (t *Thread) NewVar(name string, typ reflect.Type, initial any) *Var {
	if !plain(typ) {
		t.Refuse("variable %q has type %v, which holds a pointer, channel or interface", name, typ)
	}
	v := &Var{x: t.x, name: name}
	if t.x.rerun {
		return v
	}
	t.observe(t.here().id)
	v.id = t.path
	v.set(t, buffered{value: t.valueOf(v, initial)})
	if t.x.tracing {
		t.x.vars = append(t.x.vars, v)
	}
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

// write returns t's store of a value, ready to reach memory.
func (t *Thread) write(v *Var, to value) buffered {
	if t.x.engine.endless || t.repeats() {
		return buffered{v, to, 0}
	}
	return buffered{v, to, t.seen}
}

// set puts a store in memory, and reports whether that changed the value.
func (v *Var) set(by *Thread, b buffered) bool {
	if b.hash == v.value.hash {
		v.value = b.value // 0 and -0 are equal
		return false
	}
	v.x.values += mix(v.id, b.hash) - mix(v.id, v.value.hash)
	if v.value = b.value; b.stamp != 0 {
		v.cell.stamp, v.cell.writer = b.stamp, by.id
	}
	v.x.writes++
	v.x.setShare(&v.cell.share, mix(mix(v.id, b.hash), v.cell.stamp))
	return true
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
	if !t.before(op{kind: opRead, object: unsafe.Pointer(v), args: v.id}) {
		v.written.acquire()
		return t.cue.box
	}
	seen, own := v.value, false
	for _, b := range t.buffer {
		if b.v == v {
			seen, own = b.value, true
		}
	}
	if t.after(seen.hash, seen.box); !own {
		t.load(&v.cell, false)
	}
	if t.x.tracing {
		t.log(nil, fmt.Sprintf("%s is %v", v.name, show(seen.box)))
	}
	return seen.box
}

// Store sets the value, or buffers that.
func (v *Var) Store(box any) {
	t := v.thread()
	to := t.valueOf(v, box)
	if !t.before(op{kind: opWrite, object: unsafe.Pointer(v), args: mix(v.id, to.hash)}) {
		v.written.release()
		return
	}
	t.after(0, nil)
	note := ""
	if t.x.engine.Memory == SC || t.id == 0 { // nobody runs beside thread 0
		t.last().changed = v.set(t, t.write(v, to))
	} else {
		t.buffer, note = append(t.buffer, t.write(v, to)), " (buffered)"
		t.last().changed = true
	}
	if t.x.tracing {
		t.log(nil, fmt.Sprintf("%s ← %v%s", v.name, show(box), note))
	}
}

// Modify replaces the value by f of it in one step, and returns the old one. f also
// reports whether it is a compare-and-swap that fails.
func (v *Var) Modify(f func(any) (to any, missed bool)) any {
	t := v.thread()
	if !t.before(op{kind: opModify, object: unsafe.Pointer(v), args: v.id}) {
		v.written.acquire()
		was := t.cue.box
		if _, missed := f(was); !missed {
			v.written.release()
		}
		return was
	}
	was, operations := v.value, t.operations
	t.after(was.hash, was.box)
	t.load(&v.cell, false)
	box, missed := f(was.box)
	if t.operations != operations {
		t.Refuse("the function that updates %q uses a Var or a primitive%s", v.name, t.site.suffix())
	}
	to := t.valueOf(v, box)
	t.observe(to.hash)
	last := t.last()
	last.result, last.missed, last.changed = mix(was.hash, to.hash), missed, v.set(t, t.write(v, to))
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
	b.v.set(t, b)
	if x := t.x; x.tracing {
		x.events = append(x.events, event{thread: t.id, text: fmt.Sprintf("%s ← %v reaches memory", b.v.name, show(b.box))})
	}
}
