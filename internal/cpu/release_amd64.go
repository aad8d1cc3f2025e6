//go:build !purego && !race

package cpu

import (
	"sync/atomic"
	"unsafe"
)

// x86 never lets a store pass an earlier access, so a plain store releases. Unlike
// assembly, it inlines.

//nolint:unused,nolintlint // under -tags explore only
var neverWritten uint32

// compilerBarrier keeps the compiler from dropping an earlier store, or merging it with a later one.
//
//nolint:unused,nolintlint // under -tags explore only
func compilerBarrier() { atomic.LoadUint32(&neverWritten) }

//nolint:unused,nolintlint // under -tags explore only
func storeRelease(p *uint32, v uint32) {
	compilerBarrier()
	*p = v
}

//nolint:unused,nolintlint // under -tags explore only
func releaseLowByte(p *uint32) {
	compilerBarrier()
	*(*uint8)(unsafe.Pointer(p)) = 0
}
