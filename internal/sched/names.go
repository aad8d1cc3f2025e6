package sched

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"strings"
	"unsafe"
)

// A root is an object that the user has named.
type root struct {
	name  string
	value reflect.Value
}

var cellType, unnamedCellType = reflect.TypeFor[Cell](), reflect.TypeFor[unnamedCell]()

// Name labels the words of the object that pointer points to.
func (t *Thread) Name(name string, pointer any) {
	v := reflect.ValueOf(pointer)
	if v.Kind() != reflect.Pointer || v.IsNil() {
		t.Refuse("Name(%q) needs a pointer to the primitive, not %T", name, pointer)
	}
	x := t.x
	if x.rerun {
		return
	}
	if t.here(); x.tracing || x.engine.endless {
		r := &root{name, v}
		x.roots = append(x.roots, r)
		w := walker{labels: r, types: x.engine.namedTypes, visited: map[unsafe.Pointer]int{}}
		w.walk(v, "")
	}
}

// About says which object the present call is a method of, for one that works through
// another, as a condition does through its monitor. pointer points to it.
func (t *Thread) About(pointer any) {
	if x := t.x; !x.rerun && x.tracing {
		t.about = reflect.ValueOf(pointer)
	}
}

// nameOf returns the name that the program has given to an object, or to what holds it.
func (x *execution) nameOf(object reflect.Value) (name string) {
	for _, r := range x.roots {
		w := walker{labels: r, sought: object, visited: map[unsafe.Pointer]int{}}
		switch w.walk(r.value, ""); {
		case !w.found:
		case w.field == "":
			return r.name
		case name == "":
			name = r.name + "." + w.field
		}
	}
	return name
}

// hash reads all the memory that can be reached from r.
func (r *root) hash() uint64 {
	w := walker{visited: make(map[unsafe.Pointer]int, 8)}
	w.walk(r.value, "")
	return w.hash
}

type walker struct {
	hash    uint64
	labels  *root                  // if set, cells are given to it
	visited map[unsafe.Pointer]int // an address counts as the order in which it was met
	types   map[string]bool        // if set, gets the names of the structs

	sought reflect.Value // if set, a pointer to an object to find
	found  bool
	field  string // where
}

func (w *walker) walk(v reflect.Value, field string) {
	switch kind := v.Kind(); {
	case v.CanInt():
		w.add(uint64(v.Int()))
	case v.CanUint():
		w.add(v.Uint())
	case v.CanFloat():
		w.add(math.Float64bits(v.Float()))
	case kind == reflect.Bool:
		w.add(bit(v.Bool()))
	case kind == reflect.String:
		w.add(hashText(v.String()))
	case kind == reflect.Struct:
		w.walkStruct(v, field)
	case kind == reflect.Array, kind == reflect.Slice:
		w.add(uint64(v.Len()))
		for i := range v.Len() {
			if w.labels != nil {
				w.walk(v.Index(i), fmt.Sprintf("%s[%d]", field, i))
			} else {
				w.walk(v.Index(i), "")
			}
		}
	case kind == reflect.Interface:
		w.add(bit(v.IsNil()))
		w.walk(v.Elem(), field)
	case kind == reflect.Pointer:
		n, met := w.visited[v.UnsafePointer()]
		if w.add(uint64(n) + bit(v.IsNil())); !met && !v.IsNil() {
			w.visited[v.UnsafePointer()] = len(w.visited) + 2
			w.walk(v.Elem(), field)
		}
	case kind == reflect.Map:
		var sum uint64
		for k, e := range v.Seq2() {
			entry := walker{labels: w.labels, types: w.types, visited: maps.Clone(w.visited)}
			entry.walk(k, field)
			entry.walk(e, field)
			sum += entry.hash
		}
		w.add(sum)
	}
}

func (w *walker) add(v uint64) { w.hash = mix(w.hash, v) }

func (w *walker) walkStruct(v reflect.Value, field string) {
	typ := v.Type()
	if w.types != nil {
		name, _, _ := strings.Cut(typ.Name(), "[")
		w.types[name] = true
	}
	if w.sought.IsValid() && !w.found && v.CanAddr() && v.Addr().Type() == w.sought.Type() && v.Addr().Pointer() == w.sought.Pointer() {
		w.found, w.field = true, field
	}
	switch pkg := typ.PkgPath(); {
	case typ == cellType && w.labels != nil && v.CanAddr():
		if c := (*Cell)(v.Addr().UnsafePointer()); c.root == nil {
			c.root, c.field = w.labels, field
		}
		return
	case typ == cellType, typ == unnamedCellType, pkg == "sync", pkg == "context", typ == varType:
		return
	}
	if typ == guardType { // the rest is the scheduler's own
		w.walk(v.Field(0), field)
		w.walk(v.Field(1), field)
		return
	}
	for i := range v.NumField() {
		// Stop at the name that the primitive gave the word.
		if w.labels != nil && !isSeam(typ) {
			field = typ.Field(i).Name
		}
		w.walk(v.Field(i), field)
	}
}

var varType, guardType = reflect.TypeFor[Var](), reflect.TypeFor[Guard]()

func isSeam(typ reflect.Type) bool {
	pkg := typ.PkgPath()
	return pkg == cellType.PkgPath() || pkg == module+"/internal/cpu" || typ.Name() == "Guard" || typ.Name() == "guardHook"
}
