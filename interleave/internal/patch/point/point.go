// Package point is compiled into packages sync and sync/atomic, whose operations call it.
package point

import (
	"unsafe"

	runtime "github.com/cerrojo-go/cerrojo/interleave/internal/patch/scheduler"
)

func ilBefore[T any](object *T) {
	runtime.InterleavePoint(runtime.OpSync, uintptr(unsafe.Pointer(object)))
}

func ilBeforeLoad[T any](object *T) {
	runtime.InterleavePoint(runtime.OpLoad, uintptr(unsafe.Pointer(object)))
}

// ilAfter follows an unlock, where a program may go on to use what the lock protected.
func ilAfter() { runtime.InterleavePoint(runtime.OpAfter, 0) }
