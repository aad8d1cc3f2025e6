package sched

import (
	"cmp"
	"reflect"
)

// Substep comes before each call of a primitive that the library builds others from. If it is
// part of a larger call, other threads can tell its parts apart. So each part after the first
// begins a step, and each has a row in a trace. The larger call must have made an operation already.
func (t *Thread) Substep(pointer any, method string) {
	if t.x.rerun {
		return
	}
	part, s := reflect.ValueOf(pointer), t.here()
	receiver := part.Type().Elem().Name()
	if s.receiver == receiver || s.constructs() {
		return
	}
	t.waits, t.checked = t.checked, true
	if t.x.tracing {
		t.label = &label{receiver: cmp.Or(t.x.nameOf(part), receiver), method: method, named: true, object: part.UnsafePointer()}
	}
}
