package sched

import (
	"hash/maphash"
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// contents hashes the plain memory of a primitive, to tell whether a section under its
// guard has changed it. Both hashes are of one execution, so addresses can be compared,
// and an object of the user's counts as its address alone.
func contents(pointer reflect.Value) uint64 {
	var room [8]unsafe.Pointer
	r := reader{met: room[:0]}
	r.follow(pointer.UnsafePointer(), pointer.Type().Elem())
	return r.hash
}

type reader struct {
	hash uint64
	met  []unsafe.Pointer
}

// A layout lists the parts of a type that contents reads.
type layout struct {
	parts []part
	ours  bool // the library has declared it
}

type part struct {
	offset, size uintptr
	typ          reflect.Type // nil for bytes that lead nowhere
}

var layouts sync.Map // by reflect.Type

func layoutOf(typ reflect.Type) *layout {
	if l, ok := layouts.Load(typ); ok {
		return l.(*layout)
	}
	rest, ours := strings.CutPrefix(typ.PkgPath(), module+"/")
	l := &layout{ours: ours && !strings.HasSuffix(rest, "_test") && !strings.HasPrefix(rest, "examples/")}
	l.add(typ, 0)
	layouts.Store(typ, l)
	return l
}

func (l *layout) add(typ reflect.Type, offset uintptr) {
	switch typ.Kind() {
	case reflect.Struct:
		// Words are state already, and a context or a sync.Cond changes by itself.
		if !slices.Contains([]string{cellType.PkgPath(), "sync", "sync/atomic", "context"}, typ.PkgPath()) {
			for field := range typ.Fields() {
				l.add(field.Type, offset+field.Offset)
			}
		}
	case reflect.Array:
		for i := range uintptr(typ.Len()) {
			l.add(typ.Elem(), offset+i*typ.Elem().Size())
		}
	case reflect.Pointer, reflect.Slice, reflect.Interface, reflect.Map:
		l.parts = append(l.parts, part{offset, typ.Size(), typ})
	default:
		if n := len(l.parts) - 1; n >= 0 && l.parts[n].typ == nil && l.parts[n].offset+l.parts[n].size == offset {
			l.parts[n].size += typ.Size()
		} else {
			l.parts = append(l.parts, part{offset, typ.Size(), nil})
		}
	}
}

func (r *reader) follow(p unsafe.Pointer, typ reflect.Type) {
	if p == nil || slices.Contains(r.met, p) {
		return
	}
	if l := layoutOf(typ); l.ours {
		r.met = append(r.met, p)
		r.read(p, l)
	}
}

func (r *reader) read(object unsafe.Pointer, l *layout) {
	for _, part := range l.parts {
		p := unsafe.Add(object, part.offset)
		r.hash = mix(r.hash, maphash.Bytes(seed, unsafe.Slice((*byte)(p), part.size)))
		if part.typ == nil || *(*unsafe.Pointer)(p) == nil {
			continue
		}
		if part.typ.Kind() == reflect.Pointer {
			r.follow(*(*unsafe.Pointer)(p), part.typ.Elem())
		} else {
			r.value(reflect.NewAt(part.typ, p).Elem())
		}
	}
}

func (r *reader) value(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		r.follow(v.UnsafePointer(), v.Type().Elem())
	case reflect.Interface:
		r.value(v.Elem())
	case reflect.Slice:
		l := layoutOf(v.Type().Elem())
		for i := 0; i < v.Len() && len(l.parts) > 0; i++ {
			r.read(v.Index(i).Addr().UnsafePointer(), l)
		}
	case reflect.Map:
		w := walker{visited: map[unsafe.Pointer]int{}}
		w.walk(v, "")
		r.hash = mix(r.hash, w.hash)
	}
}
