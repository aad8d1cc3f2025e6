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

// words is how Go lays out an interface. Package reflect can tell the same, but takes longer
// than the call of Err.
type words struct {
	kind  kind
	value unsafe.Pointer
}

// A kind is a type of context.
type kind uintptr

// This fails to compile unless words is exactly as large as a context.
var _ [unsafe.Sizeof(words{})]byte = [unsafe.Sizeof(context.Context(nil))]byte{}

func wordsOf(ctx context.Context) words { return *(*words)(unsafe.Pointer(&ctx)) }

// standard has the kinds that package context returns.
var standard = standardKinds()

type kinds struct{ withValue, withCancel, withTimeout, background, todo, withoutCancel kind }

// standardKinds checks what this file assumes. If a Go release changes that, every context counts
// as foreign, which is slower and as right.
func standardKinds() kinds {
	type key struct{}
	cancellable, cancel := context.WithCancel(context.Background())
	cancel()
	timed, cancel := context.WithTimeout(cancellable, 0)
	cancel()
	valued := context.WithValue(timed, key{}, nil)
	if !beginsWithParent(reflect.TypeOf(valued)) || wordsOf(valued).value != reflect.ValueOf(valued).UnsafePointer() {
		const none = 1 // no type has an odd address
		return kinds{none, none, none, none, none, none}
	}
	return kinds{
		wordsOf(valued).kind, wordsOf(cancellable).kind, wordsOf(timed).kind,
		wordsOf(context.Background()).kind, wordsOf(context.TODO()).kind, wordsOf(context.WithoutCancel(timed)).kind,
	}
}

// beginsWithParent reports whether t points to a struct that begins with an embedded Context.
func beginsWithParent(t reflect.Type) bool {
	if t.Kind() != reflect.Pointer || t.Elem().Kind() != reflect.Struct || t.Elem().NumField() == 0 {
		return false
	}
	first := t.Elem().Field(0)
	return first.Anonymous && first.Offset == 0 && first.Type == reflect.TypeFor[context.Context]()
}

// Source returns the context from which ctx gets its Done and Err: it skips each WithValue.
func Source(ctx context.Context) context.Context {
	for wordsOf(ctx).kind == standard.withValue {
		ctx = *(*context.Context)(wordsOf(ctx).value)
	}
	return ctx
}

// Plain reports whether source.Err() is all that Err would ask. Both this and Source inline, so a fast
// path can save a call.
func Plain(source context.Context) bool { return !cpu.Exploring && isStandard(source) }

func isStandard(source context.Context) bool {
	k := wordsOf(source).kind
	return k == standard.withCancel || k == standard.withTimeout || k == standard.background ||
		k == standard.todo || k == standard.withoutCancel
}
