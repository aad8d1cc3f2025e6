package sched

import (
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cerrojo-go/cerrojo/internal/goid"
)

// A worker is a coroutine that runs one thread after another, so that its stack
// has to grow only once.
type worker struct {
	self, goid uint64
	thread     *Thread
	resume     func() (struct{}, bool)
	pause      func(struct{}) bool
	stop       func()
	exited     bool // its goroutine is in runtime.Goexit
}

// workers has those of every search that is running. It is copied on write.
var workers struct {
	sync.Mutex
	all atomic.Pointer[[]*worker]
}

// Current returns the caller's thread, or nil outside an exploration.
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

func newWorker() *worker {
	w := new(worker)
	w.resume, w.stop = iter.Pull(func(pause func(struct{}) bool) {
		w.self, w.goid, w.pause = self(), goid.Current(), pause
		w.register(true)
		defer w.register(false)
		for pause(struct{}{}) {
			w.run(w.thread)
		}
	})
	w.resume()
	return w
}

// unwinding is the panic that ends a thread whose execution is over.
type unwinding struct{}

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
			w.exited = true
			w.pause(struct{}{})
		case value != unwinding{} && !t.x.over.Load():
			t.fail(Panic, fmt.Sprint("panic: ", value))
		}
	}()
	t.body()
	returned = true
}

// retire ends an idle worker's goroutine.
func (w *worker) retire() {
	var wg sync.WaitGroup
	wg.Go(w.stop)
	wg.Wait()
}
