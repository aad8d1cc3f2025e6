package patch

// releases are those that the edits have been tried on.
var releases = []string{"go1.26", "go1.27"}

// edits is every change to the standard library, but for the renaming in atomic.go.
// A row has a file, the declarations in it, a place in each of them, and the code to put there.
var edits = []edit{
	// One goroutine runs at a time.
	{"runtime/runtime2.go", "g", atEnd, "il ilMember"},
	{"runtime/runtime2.go", "m", atEnd, "il Op"},
	{"runtime/proc.go", "main", "gcenable()", "$; world.start()"},
	{"runtime/proc.go", "newproc1", "newg.startpc = fn.fn", "$; world.created(newg)"},
	{"runtime/proc.go", "runqput", atTop, "if world.divert(gp) { return }"},
	{"runtime/proc.go", "schedule", "gp.lockedm != 0", "world.divert(gp) { goto top }; if $"},
	{"runtime/proc.go", "park_m", "schedule()", "world.parked(gp); $"},
	{"runtime/proc.go", "gdestroy", "dropg()", "$; world.exited(gp)"},
	{"runtime/coro.go", "coroswitch_m", atTop, "held := world.lend(gp)"},
	{"runtime/coro.go", "coroswitch_m", "gogo(&gnext.sched)", "world.passTo(gnext, held); $"},
	{"runtime/sema.go", "poll_runtime_Semacquire", "waitReasonSemacquire", "waitReasonSyncMutexLock"}, // not the runtime's own wait

	// The points where another may take over.
	{"runtime/proc.go", "newproc", atEnd, "InterleavePoint(OpAfter, 0)"},
	{"runtime/proc.go", "Gosched goyield", atTop, "if InterleavePoint(OpYield, 0) { return }"},
	{"runtime/chan.go", "chansend chanrecv closechan chanlen", atTop, "InterleavePoint(OpSync, uintptr(unsafe.Pointer(c)))"},
	{"runtime/select.go", "selectgo", atTop, "InterleavePoint(OpSync, 0)"},
	{"runtime/time.go", "timeSleep stopTimer resetTimer", atTop, "InterleavePoint(OpSync, 0)"},
	{"sync/mutex.go", "Mutex.Lock Mutex.TryLock Mutex.Unlock", atTop, "ilBefore(m)"},
	{"sync/mutex.go", "Mutex.Unlock", atEnd, "ilAfter()"},
	{"sync/rwmutex.go", "RWMutex.RUnlock", atEnd, "ilAfter()"},
	{"sync/cond.go", "Cond.Wait Cond.Signal Cond.Broadcast", atTop, "ilBefore(c)"},
	{"sync/map.go", "Map.Load Map.Store Map.Clear Map.LoadOrStore Map.LoadAndDelete Map.Delete Map.Swap Map.CompareAndSwap Map.CompareAndDelete Map.Range", atTop, "ilBefore(m)"},
	// Programs are compiled without intrinsics, so that their atomic operations are calls. This one has no other body.
	{"crypto/internal/constanttime/constant_time.go", "boolToUint8", atTop, "if b { return 1 } else { return 0 }"},

	// The clock.
	{"runtime/time.go", "time_runtimeNow", "time_now()", "world.date()"},
	{"runtime/time.go", "time_runtimeNano timeSleep timer.maybeRunChan", "nanotime()", "world.nanotime()"},
	{"runtime/time.go", "timer.maybeAdd", "&mp.p.ptr().timers", "world.heapFor(t, $)"},
	{"runtime/netpoll.go", "poll_runtime_pollSetDeadline", "nanotime()", "world.nanotime()"},
	{"runtime/sema.go", "internal_sync_nanotime", "nanotime()", "world.nanotime()"},

	// Chance, and the machine.
	{"runtime/rand.go", "randinit", "globalRand.state.Init(*seed)", "*seed = [32]byte{1}; $"},
	{"runtime/rand.go", "rand", atTop, "if gp := getg(); gp.il.member { return gp.il.random.next() }"},
	{"runtime/vgetrandom_linux.go", "vgetrandom", atTop, "if ilEntropy(p) { return len(p), true }"},
	{"runtime/select.go", "selectgo", "cheaprandn", "ilRandn"},
	{"runtime/time.go", "timer.maybeAdd", "cheaprand()", "ilRandn(1 << 31)"},
	{"runtime/proc.go", "sync_runtime_canSpin", atTop, "if world.on { return ilCanSpin(i) }"},
	{"runtime/debug.go", "GOMAXPROCS", atTop, "if world.on { return world.setProcs(n) }"},
	{"runtime/debug.go", "SetDefaultGOMAXPROCS", atTop, "if world.on { world.setProcs(ilProcs); return }"},
	{"runtime/debug.go", "NumCPU", atTop, "if world.on { return ilProcs }"},
	{"runtime/mgc.go", "clearpools", "poolcleanup != nil", "$ && !world.on"},
	{"sync/pool.go", "Pool.Put", "runtime_randn(4) == 0", "false"},

	// The world outside.
	{"runtime/netpoll_epoll.go", "netpollopen netpollclose", "epfd", "world.poller($)"},
	{"runtime/netpoll_epoll.go", "netpoll", "epfd", "world.polled($)"},
	{"runtime/netpoll_epoll.go", "netpoll", after, "func ilSyscall(n, a, b, c, d uintptr) (r, errno uintptr) { r, _, errno = linux.Syscall6(n, a, b, c, d, 0, 0); return }"},
	{"runtime/proc.go", "syscall_runtime_BeforeFork", atTop, "world.forking()"},
	{"runtime/mgc.go", "GC", atTop, "world.collecting()"},

	// One test, many times.
	{"testing/testing.go", "M.Run", atTop, "ilOnlyTests(m)"},
	{"testing/testing.go", "runTests", atTop, "if ilTakesOver() { return ilDrive(matchString, tests, func(one []InternalTest) (bool, bool) { return runTests(modulePath, importPath, matchString, one, deadline) }) }"},
	{"testing/testing.go", "common.SkipNow", atTop, "ilSkipping(c)"},
	{"testing/testing.go", "common.Fail", atTop, "runtime.InterleaveFailing()"},
	{"runtime/panic.go", "preprintpanics", atTop, "InterleaveFailing()"},
}
