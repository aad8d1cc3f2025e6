package scheduler

import (
	"sync/atomic"
	"unsafe"
)

// This file is not injected. It declares all that the others use of the runtime, under the runtime's names.

//nolint:revive // the runtime's names
const (
	GOARCH                                             = "amd64"
	_Grunnable, _Grunning, _Gsyscall, _Gwaiting        = 1, 2, 3, 4
	_Gscan                                             = 0x1000
	_PROT_READ, _PROT_WRITE, _O_CLOEXEC                = 1, 2, 0x80000
	waitReasonIOWait, waitReasonSleep, traceBlockSleep = 2, 19, 14
	active_spin                                        = 4
)

type (
	g struct {
		il         ilMember // added
		m          *m
		stack      struct{ lo, hi uintptr }
		sched      gobuf
		startpc    uintptr
		timer      *timer
		waitreason waitReason
		writebuf   []byte
	}
	m struct {
		il               Op // added
		curg             *g
		p                puintptr
		locks, mallocing int32
		preemptoff       string
		cheaprand        uint64
	}
	p        struct{}
	gobuf    struct{}
	timer    struct{ _ int }
	guintptr uintptr
	puintptr uintptr

	waitReason uint8
	timers     struct {
		minWhenModified         atomic.Int64
		lock, unlock, cleanHead func()
		wakeTime                func() int64
		adjust                  func(now int64, force bool)
		check                   func(now int64, bubble *struct{})
	}
	gList interface {
		empty() bool
		pop() *g
	}
	funcInfo       interface{ valid() bool }
	inlineFrame    interface{ valid() bool }
	inlineUnwinder interface {
		next(inlineFrame) inlineFrame
		isInlined(inlineFrame) bool
		fileLine(inlineFrame) (string, int)
		srcFunc(inlineFrame) interface{ name() string }
	}
)

func (guintptr) ptr() *g                  { panic(notInjected) }
func (*guintptr) set(*g)                  { panic(notInjected) }
func (puintptr) ptr() *p                  { panic(notInjected) }
func (waitReason) String() string         { panic(notInjected) }
func (waitReason) isChanWait() bool       { panic(notInjected) }
func (waitReason) isSyncWait() bool       { panic(notInjected) }
func (waitReason) isIdleInSynctest() bool { panic(notInjected) }

const notInjected = "this runs only inside package runtime"

//nolint:revive // the runtime's names
var (
	envs        []string
	gomaxprocs  int32
	poolcleanup func()
	scavenger   struct{ timer *timer }
	sig         struct{ inuse bool }

	getg              func() *g
	getfp             func() uintptr
	acquirem          func() *m
	releasem          func(*m)
	mcall             func(func(*g))
	systemstack       func(func())
	gogo              func(*gobuf)
	gopark            func(unlock func(*g, unsafe.Pointer) bool, lock unsafe.Pointer, why waitReason, traceReason, traceSkip int)
	schedule, dropg   func()
	runqput           func(pp *p, gp *g, next bool)
	readgstatus       func(*g) uint32
	casgstatus        func(gp *g, from, to uint32)
	forEachGRace      func(func(*g))
	isSystemGoroutine func(gp *g, fixed bool) bool

	nanotime             func() int64
	time_now             func() (sec int64, nsec int32, mono int64)
	timeSleep            func(int64)
	netpoll              func(delay int64) (gList, int32)
	netpollAnyWaiters    func() bool
	netpollAdjustWaiters func(int32)

	findfunc          func(pc uintptr) funcInfo
	funcname          func(funcInfo) string
	funcline          func(funcInfo, uintptr) (string, int32)
	gcallers          func(gp *g, skip int, pcs []uintptr) int
	newInlineUnwinder func(funcInfo, uintptr) (inlineUnwinder, inlineFrame)

	gogetenv  func(string) string
	throw     func(string)
	exit      func(int32)
	open      func(name *byte, mode, perm int32) int32
	closefd   func(int32) int32
	write     func(fd uintptr, p unsafe.Pointer, n int32) int32
	mmap      func(addr unsafe.Pointer, n uintptr, prot, flags, fd int32, offset uint32) (unsafe.Pointer, int)
	ilSyscall func(number, a, b, c, d uintptr) (result, errno uintptr) // added
)

// What the edits call.
var _ = []any{
	world.start, world.created, world.divert, world.parked, world.exited, world.lend, world.passTo, world.setProcs,
	world.nanotime, world.date, world.heapFor, world.forking, world.collecting, world.poller, world.polled,
	ilRandn, ilEntropy, ilCanSpin,
}
