package scheduler

// The log is lines of fields with tabs between them:
//
//	test    INDEX      NAME
//	goroot  DIRECTORY
//	pc      PC         LINE    INLINED  FUNCTION  FILE
//	EVENT   GOROUTINE  DETAIL  PC...
//
// A pc line comes before the first event that has that PC in its stack.
type ilLog struct {
	traceFrom uint64
	described bool
}

var (
	ilStack     [48]uintptr
	ilDescribed [1 << 12]uintptr
)

func (w *ilWorld) tracing() bool { return w.traceFrom != 0 && w.progress.Steps+1 >= w.traceFrom }

// openLog sends print to the session, until closeLog.
func (w *ilWorld) openLog() {
	getg().writebuf = w.session.Log[:w.progress.Logged]
	if !w.described {
		w.described = true
		print("goroot\t", ilGoroot, "\n")
	}
}

func (w *ilWorld) closeLog() {
	w.progress.Logged = uint64(len(getg().writebuf))
	getg().writebuf = nil
}

// log records an event of gp with the stack of where, which may be nil. It runs on the system stack.
func (w *ilWorld) log(event string, gp *g, detail string, where *g) {
	w.openLog()
	stack := ilStack[:0]
	if where != nil {
		stack = ilStack[:gcallers(where, 0, ilStack[:])]
	}
	for _, pc := range stack {
		ilDescribe(pc)
	}
	print(event, "\t", gp.il.number, "\t", detail)
	for _, pc := range stack {
		print("\t", pc)
	}
	print("\n")
	w.closeLog()
}

func ilDescribe(pc uintptr) {
	described := &ilDescribed[pc%uintptr(len(ilDescribed))]
	f := findfunc(pc)
	if *described == pc || !f.valid() {
		return
	}
	*described = pc
	u, frame := newInlineUnwinder(f, pc-1)
	file, line := u.fileLine(frame)
	print("pc\t", pc, "\t", line, "\t", u.isInlined(frame), "\t", u.srcFunc(frame).name(), "\t", file, "\n")
}

func (w *ilWorld) logTime(event string, gp *g, nanoseconds int64) {
	w.openLog()
	print(event, "\t", gp.il.number, "\t", nanoseconds, "\n")
	w.closeLog()
}

func (w *ilWorld) logStep(gp *g, op Op) {
	switch op {
	case OpExit:
		w.log("exit", gp, "", nil)
	case OpBlock:
		w.log("block", gp, gp.waitreason.String(), gp)
	case OpAfter:
		w.log("after", gp, "", gp)
	case OpYield:
		w.log("yield", gp, "", gp)
	default:
		w.log("before", gp, "", gp)
	}
}

// ilLogState says where gp is, and for how long it has been there.
func ilLogState(gp *g) {
	w := &world
	if !gp.il.member || w.progress.Verdict == Leaked && gp.il.born != w.progress.Begun {
		return
	}
	if gp.il.numbered != w.progress.Begun {
		w.number(gp)
	}
	state := "running"
	switch readgstatus(gp) &^ _Gscan {
	case _Gwaiting:
		state = gp.waitreason.String()
	case _Gsyscall:
		state = "system call"
	}
	w.log("state", gp, state, gp)
	w.logTime("since", gp, w.now-gp.il.since)
}

// InterleaveListed reports a test for ListTests.
func InterleaveListed(index int, name string) {
	systemstack(func() {
		world.openLog()
		print("test\t", index, "\t", name, "\n")
		world.closeLog()
	})
}

// InterleaveFailing marks in the trace where a test first fails, and where every goroutine then is.
func InterleaveFailing() {
	w, gp := &world, getg()
	if !gp.il.member || !w.tracing() || w.failing {
		return
	}
	w.failing = true
	systemstack(func() {
		w.log("fail", gp, "", gp)
		forEachGRace(ilLogState)
	})
}
