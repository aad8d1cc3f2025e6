//go:build !purego && !race

package cpu

import (
	"sync/atomic"
	"unsafe"
)

// x86 never lets a store pass an earlier access, so a plain store releases. Unlike
// assembly, it inlines.

// unused is never written.
var unused uint32

// compilerBarrier keeps the compiler from dropping an earlier store, or merging it with a later one.
func compilerBarrier() { atomic.LoadUint32(&unused) }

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
