package cpu

import (
	"math/bits"
	"syscall"
	"unsafe"
)

func yieldThread() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) } // it cannot fail

// allowedCores returns on how many cores the calling thread may run now, or 0 if it cannot tell.
func allowedCores() (n int) {
	var mask [128]uint64
	_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_GETAFFINITY, 0, unsafe.Sizeof(mask), uintptr(unsafe.Pointer(&mask)))
	for _, word := range mask {
		n += bits.OnesCount64(word)
	}
	return n
}
