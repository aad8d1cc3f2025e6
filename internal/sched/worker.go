package sched

import (
	"fmt"
	"iter"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/internal/goid"
)

// A worker is a goroutine that runs one thread after another, so that its stack
// has to grow only once. It runs only between a resume and its next pause.
type worker struct {
	self, goid uint64
	thread     *Thread
	resume     func()
	pause      func() (again bool)
	retire     func() // ends it while it is idle
	threaded   bool   // it can be locked to an operating-system thread
	locks      int    // otherwise, how many such locks it undoes before it pauses
	exited     bool   // its goroutine is in runtime.Goexit
}

// workers has those of every search that is running. It is copied on write.
var workers struct {
	sync.Mutex
	all atomic.Pointer[[]*worker]
}

// Current returns the caller's thread, or nil outside an exploration. It is also
// called with synchronization hidden from the race detector.
//
//go:norace
func Current() *Thread {
	if all := workers.all.Load(); all != nil && len(*all) > 0 {
		me := self()
		for _, w := range *all {
			if w.self == me {
				return w.thread
			}
		}
	}
	return nil
}

func (w *worker) register(present bool) {
	workers.Lock()
	defer workers.Unlock()
	var all []*worker
	if old := workers.all.Load(); old != nil {
		all = slices.DeleteFunc(slices.Clone(*old), func(other *worker) bool { return other == w })
	}
	if present {
		all = append(all, w)
	}
	workers.all.Store(&all)
}

// newCoroutine returns the quick kind of worker.
func newCoroutine() *worker {
	w := &worker{locks: 4}
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		w.pause = func() bool {
			// The runtime dies if a coroutine switches while locked. A program whose source
			// shows a lock gets the other kind of worker; this is for a package that it calls.
			for range w.locks {
				runtime.UnlockOSThread()
			}
			return yield(struct{}{})
		}
		w.serve()
	})
	w.resume = func() { next() }
	w.retire = func() { // stop passes a Goexit on to its caller
		var wg sync.WaitGroup
		wg.Go(stop)
		wg.Wait()
	}
	w.resume()
	return w
}

// newThreaded returns a worker that switches through channels. If it is for a thread
// of a rerun, the race detector does not see it switch.
func newThreaded(rerun *Thread) *worker {
	w := &worker{threaded: true, thread: rerun}
	resumed, paused := make(chan bool), make(chan struct{})
	hidden := func(f func()) {
		if rerun != nil {
			raceDisable()
			defer raceEnable()
		}
		f()
	}
	w.resume = func() { hidden(func() { resumed <- true; <-paused }) }
	w.pause = func() (again bool) {
		if rerun != nil {
			rerun.paused.release()
		}
		hidden(func() { paused <- struct{}{}; again = <-resumed })
		return again
	}
	var wg sync.WaitGroup
	w.retire = func() { close(resumed); wg.Wait() }
	wg.Go(w.serve)
	if <-paused; rerun != nil {
		rerun.paused.acquire()
	}
	return w
}

func (w *worker) serve() {
	w.self, w.goid = self(), goid.Current()
	w.register(true)
	defer w.register(false)
	for w.pause() {
		if !w.thread.finished {
			w.run(w.thread)
		}
	}
}

func (w *worker) run(t *Thread) {
	returned := false
	defer func() {
		value := recover()
		t.finished = true
		if t.probe != nil {
			t.x.engine.spins[t.probe.key] = false
			t.x.end = learned
		}
		switch {
		case returned:
		case value == nil:
			// Nothing stops a Goexit, and iter.Pull passes it on. So wait here, for
			// retire to take it.
			t.fail(Panic, "called runtime.Goexit, as t.Fatal does; use Assert")
			for w.exited = true; w.pause(); {
			}
		case value != unwinding{} && !t.x.over.Load():
			t.fail(Panic, fmt.Sprint("panic: ", value))
		}
	}()
	if t.x.rerun {
		t.awaitBirth()
	}
	t.body()
	returned = true
}
