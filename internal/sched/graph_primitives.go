package sched

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// An exhibit is an object of this library that the program has named, or that is part of one.
type exhibit struct {
	name    string
	pointer reflect.Value
}

// primitives describes the named objects, and any other on which somebody is asleep.
func (x *execution) primitives() (list []Primitive) {
	var f finder
	for _, r := range x.roots { // first, so that an object's own name wins
		if isPrimitive(r.value.Type().Elem()) {
			f.find(r.name, r.value)
		}
	}
	for _, r := range x.roots {
		f.find(r.name, r.value)
	}
	for _, e := range f.found {
		p := Primitive{Name: e.name}
		if !x.engine.Inside { // or else a call may be half done
			p.Value = e.value()
		}
		list = append(list, p)
	}
	for _, t := range x.sleepers() {
		i := slices.IndexFunc(f.found, func(e exhibit) bool { return e.holds(t.label) })
		if i < 0 {
			i = slices.IndexFunc(list, func(p Primitive) bool { return p.Name == t.label.receiver })
		}
		if i < 0 {
			i, list = len(list), append(list, Primitive{Name: t.label.receiver})
		}
		list[i].Queue = append(list[i].Queue, t.id)
	}
	return list
}

// holds reports whether the call is one of e's.
func (e exhibit) holds(l *label) bool {
	return uintptr(l.object)-e.pointer.Pointer() < e.pointer.Type().Elem().Size()
}

// value asks the object, as a goroutine outside the program would.
func (e exhibit) value() string {
	switch p := e.pointer.Interface().(type) {
	case interface{ Value() int64 }:
		return fmt.Sprint(p.Value())
	case interface{ Value() int }:
		return fmt.Sprint(p.Value())
	case interface {
		InUse() int64
		Size() int64
	}:
		return fmt.Sprintf("%d of %d in use", p.InUse(), p.Size())
	case interface{ Locked() bool }:
		return [...]string{"free", "locked"}[bit(p.Locked())]
	case interface{ IsSet() bool }:
		return [...]string{"clear", "set"}[bit(p.IsSet())]
	case interface{ Len() int }:
		return fmt.Sprintf("holds %d", p.Len())
	case interface{ Count() int }:
		return fmt.Sprintf("count %d", p.Count())
	case interface{ Phase() uint64 }:
		return fmt.Sprintf("phase %d", p.Phase())
	case interface{ LoadAcquire() uint32 }:
		return fmt.Sprint(p.LoadAcquire())
	}
	return ""
}

func isPrimitive(typ reflect.Type) bool {
	pkg, ours := strings.CutPrefix(typ.PkgPath(), module+"/")
	top, _, _ := strings.Cut(pkg, "/")
	return ours && typ.Kind() == reflect.Struct && token.IsExported(typ.Name()) && !strings.HasSuffix(pkg, "_test") &&
		!slices.Contains([]string{"examples", "explore", "internal"}, top)
}

// madeOfSemaphores reports whether typ is one that a textbook builds so. It is shown as those.
func madeOfSemaphores(typ reflect.Type) bool {
	return typ.PkgPath() == module+"/rwlock/classic" || typ.PkgPath() == module+"/monitor/classic"
}

// A finder looks through the program's objects for the library's.
type finder struct {
	found   []exhibit
	visited []unsafe.Pointer
}

func (f *finder) find(name string, v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Struct && madeOfSemaphores(v.Type()):
		for i := range v.NumField() {
			if field := v.Type().Field(i); isPrimitive(field.Type) {
				f.find(name+"."+field.Name, v.Field(i))
			}
		}
	case kind == reflect.Struct && isPrimitive(v.Type()) && v.CanAddr():
		pointer := reflect.NewAt(v.Type(), v.Addr().UnsafePointer()) // it may be an unexported field
		if !slices.ContainsFunc(f.found, func(e exhibit) bool { return e.pointer.Pointer() == pointer.Pointer() }) {
			f.found = append(f.found, exhibit{name, pointer})
		}
	case kind == reflect.Struct && v.Type() != varType && v.Type().PkgPath() != "context":
		for i := range v.NumField() {
			f.find(name+"."+v.Type().Field(i).Name, v.Field(i))
		}
	case kind == reflect.Array, kind == reflect.Slice:
		for i := range v.Len() {
			f.find(fmt.Sprintf("%s[%d]", name, i), v.Index(i))
		}
	case kind == reflect.Interface:
		f.find(name, v.Elem())
	case kind == reflect.Pointer && !v.IsNil() && !slices.Contains(f.visited, v.UnsafePointer()):
		f.visited = append(f.visited, v.UnsafePointer())
		f.find(name, v.Elem())
	}
}
