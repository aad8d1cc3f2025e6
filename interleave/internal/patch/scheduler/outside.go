package scheduler

import "unsafe"

// ilOutside is about what happens in real time: sockets, child processes, finalizers and long system calls.
type ilOutside struct {
	watcher      guintptr
	pulse        uint64 // changes whenever the holder makes progress
	began        int64  // the real time at which the schedule did
	absent       int    // members that lost the turn and have not come back
	aliveAtFirst int
	forked       bool // there may be child processes

	unsettled                           bool  // the kernel or a finalizer may be about to wake somebody
	graceBegan, graceEnds, waitedInVain int64 // real time

	epoll     int32
	inOwnPoll bool
}

const (
	ilWatchEvery = 1e6
	// Before the clock jumps, whatever is unsettled gets ilGrace of real time. A patient schedule waits
	// in vain for ilPatience in all, so that a slow machine or another process makes no false alarm.
	ilGrace, ilPatience = 1e6, 2e9
)

// ilWatch is no member. It looks in on the world in real time.
func ilWatch() {
	w := &world
	w.watcher.set(getg())
	pulse, looks, moved, looked := w.pulse, 0, nanotime(), nanotime()
	for {
		timeSleep(ilWatchEvery)
		now := nanotime()
		if pulse != w.pulse {
			pulse, looks, moved = w.pulse, 0, now
		}
		looks++
		systemstack(func() {
			switch {
			case w.active && now-w.began > w.session.Plan.StuckAfter:
				w.giveUp(Stuck)
			case w.holder != 0:
				w.maybeOust(w.holder.ptr(), looks, now-moved)
			case w.inRealTime():
				w.now += now - looked
				w.resume()
			default:
				w.resume()
			}
		})
		looked = now
	}
}

// resume dispatches for the watcher, who is not to be taken for the one who wakes the members.
func (w *ilWorld) resume() {
	mp := getg().m
	mp.curg = nil
	w.dispatch()
	mp.curg = w.watcher.ptr()
}

// maybeOust takes the turn from a holder that has kept it for long, as it may be waiting for another member.
// It counts looks as well as time, since on a busy machine the whole process may have stood still.
func (w *ilWorld) maybeOust(gp *g, looks int, held int64) {
	why, long := Computation, looks > 20 && held > 500e6
	if readgstatus(gp)&^_Gscan == _Gsyscall {
		why, long = SystemCall, looks > 100 || w.forked && looks > 1
	}
	if !long {
		return
	}
	w.poll()
	if next := w.nextTimer(); ilReady.n == 0 && (next == 0 || next > w.now+held) && w.drainer == 0 {
		return // nobody else could run
	}
	w.progress.Outside |= why
	gp.il.absent, gp.il.task.priority = true, 0
	w.absent++
	w.now += held
	w.pulse++
	w.drainSteps = 0
	w.resume()
}

func (w *ilWorld) comeBack(gp *g) {
	if gp.il.absent {
		gp.il.absent = false
		w.absent--
	}
}

// inRealTime reports whether the fake clock must keep to the pace of the real one.
func (w *ilWorld) inRealTime() bool {
	if w.forked {
		const anyChild, exitedNoHangNoWait = 0, 0x4 | 0x1 | 0x1000000
		waitid := uintptr(247)
		if GOARCH == "arm64" {
			waitid = 95
		}
		_, errno := ilSyscall(waitid, anyChild, 0, uintptr(unsafe.Pointer(&ilSiginfo)), exitedNoHangNoWait)
		w.forked = errno == 0
	}
	if w.forked {
		w.progress.Outside |= Children
	}
	return w.forked || w.absent > 0
}

var ilSiginfo [16]uint64

// awaitOutside reports whether to let real time pass, now that every member is blocked.
func (w *ilWorld) awaitOutside() bool {
	if w.inRealTime() {
		return true
	}
	now := nanotime()
	if w.graceEnds == 0 {
		w.graceBegan, w.graceEnds = now, now+w.grace()
	}
	if now < w.graceEnds {
		return true
	}
	w.waitedInVain += w.graceEnds - w.graceBegan
	w.unsettled, w.graceEnds = false, 0
	return false
}

// grace returns how much real time the outside gets to wake somebody, before the clock jumps or the test is deadlocked.
func (w *ilWorld) grace() (d int64) {
	due := int64(ilNever)
	if next := w.nextTimer(); next != 0 {
		due = next - w.now
	}
	const longerThanASignal = 10e6
	if w.unsettled || sig.inuse && due > longerThanASignal {
		d = ilGrace
	}
	switch {
	case !w.unsettled && !sig.inuse && !netpollAnyWaiters():
	case w.session.Plan.Patient && w.active:
		d = max(d, min(due, ilPatience-w.waitedInVain))
	default:
		w.progress.Hasty = true
	}
	return d
}

func (w *ilWorld) forking() {
	if w.on {
		w.forked = true
		w.progress.Outside |= Children
	}
}

// collecting is told of a call of runtime.GC, after which a test may wait for a finalizer.
func (w *ilWorld) collecting() {
	if w.on {
		w.unsettled = true
		ilEmptyPools()
	}
}

// poller returns the epoll set for the program's descriptors. It is not the runtime's,
// whose idle threads would take events at moments of their own.
func (w *ilWorld) poller(runtimes int32) int32 {
	if !w.on {
		return runtimes
	}
	if w.epoll == 0 {
		create := uintptr(291)
		if GOARCH == "arm64" {
			create = 20
		}
		fd, _ := ilSyscall(create, _O_CLOEXEC, 0, 0, 0)
		w.epoll = int32(fd)
	}
	return w.epoll
}

// polled returns the set that netpoll is to read. The monitor thread, which has no P, may call it at any time.
func (w *ilWorld) polled(runtimes int32) int32 {
	if getg().m.p != 0 && w.inOwnPoll {
		return w.epoll
	}
	return runtimes
}

func (w *ilWorld) poll() {
	if w.epoll == 0 || !netpollAnyWaiters() {
		return
	}
	w.inOwnPoll = true
	woken, delta := netpoll(0)
	w.inOwnPoll = false
	for !woken.empty() {
		gp := woken.pop()
		casgstatus(gp, _Gwaiting, _Grunnable)
		if gp.il.member {
			w.progress.Outside |= Sockets
			w.enqueue(gp)
		} else {
			runqput(getg().m.p.ptr(), gp, false)
		}
	}
	netpollAdjustWaiters(delta)
}
