package sched

import (
	"fmt"
	"hash/maphash"
	"maps"
	"math"
	"reflect"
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
	if x := t.x; x.tracing || x.engine.endless {
		r := &root{name, v}
		x.roots = append(x.roots, r)
		w := walker{labels: r, visited: map[unsafe.Pointer]int{}}
		w.walk(v, "")
	}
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
		w.add(maphash.String(seed, v.String()))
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
			entry := walker{labels: w.labels, visited: maps.Clone(w.visited)}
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
	switch pkg := typ.PkgPath(); {
	case typ == cellType && w.labels != nil && v.CanAddr():
		if c := (*Cell)(v.Addr().UnsafePointer()); c.root == nil {
			c.root, c.field = w.labels, field
		}
		return
	case typ == cellType, typ == unnamedCellType, pkg == "sync", pkg == "context", typ == varType:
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

var varType = reflect.TypeFor[Var]()

func isSeam(typ reflect.Type) bool {
	pkg := typ.PkgPath()
	return pkg == module+"/internal/sched" || pkg == module+"/internal/cpu" || typ.Name() == "Guard" || typ.Name() == "guardHook"
}
