package wait

import (
	"context"
	"reflect"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// Package context keeps the Done and Err of its own types in step, so Err alone tells whether one is
// done. Its Done is then best left alone: the first call makes a channel, which allocates, and belongs
// to the caller's synctest bubble. This file tells those types from all others, within nanoseconds.

// A kind is a type of context.
type kind struct{ a, b uintptr }

// kindOf returns the bits of ctx's reflect.Type, since == on two of those calls into the runtime.
// Equal bits are equal values, however Go lays them out.
func kindOf(ctx context.Context) kind {
	t := reflect.TypeOf(ctx)
	return *(*kind)(unsafe.Pointer(&t))
}

// This fails to compile unless a kind is exactly as large as a reflect.Type.
var _ [unsafe.Sizeof(kind{})]byte = [unsafe.Sizeof(reflect.Type(nil))]byte{}

var background, withCancel, withTimeout, withValue = standardKinds()

func standardKinds() (background, withCancel, withTimeout, withValue kind) {
	type key struct{}
	cancellable, cancel := context.WithCancel(context.Background())
	cancel()
	timed, cancel := context.WithTimeout(cancellable, 0)
	cancel()
	withValue = kind{a: 1} // no type: if its parent cannot be found, a WithValue counts as foreign
	if valued := context.WithValue(timed, key{}, nil); beginsWithParent(reflect.TypeOf(valued)) {
		withValue = kindOf(valued)
	}
	return kindOf(context.Background()), kindOf(cancellable), kindOf(timed), withValue
}

// beginsWithParent reports whether t points to a struct that begins with an embedded Context.
func beginsWithParent(t reflect.Type) bool {
	if t.Kind() != reflect.Pointer || t.Elem().Kind() != reflect.Struct || t.Elem().NumField() == 0 {
		return false
	}
	first := t.Elem().Field(0)
	return first.Anonymous && first.Offset == 0 && first.Type == reflect.TypeFor[context.Context]()
}

// parentOf is for a context of the kind withValue.
func parentOf(ctx reflect.Value) context.Context { return *(*context.Context)(ctx.UnsafePointer()) }

// Plain reports whether ctx.Err() is all that Err would ask. It inlines, so a fast path can save a call.
func Plain(ctx context.Context) bool {
	k := kindOf(ctx)
	return !cpu.Exploring && (k == withCancel || k == withTimeout || k == background)
}

// standardSource returns the context from which ctx gets its Done and Err, or nil if that is not one
// of package context's.
func standardSource(ctx context.Context) context.Context {
	for {
		switch kindOf(ctx) {
		case background, withCancel, withTimeout:
			return ctx
		case withValue:
			ctx = parentOf(reflect.ValueOf(ctx))
		default:
			return nil
		}
	}
}
