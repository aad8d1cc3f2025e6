//go:build deadlock

package lockgraph

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
	"weak"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/fastgoid"
)

// Enabled is true under -tags deadlock.
const Enabled = true

// A Node is a lock's place in the graph.
type Node struct {
	handle atomic.Pointer[handle]
}

// Only the lock points to its handle, so the two are collected together. Nothing
// in the graph points back to either.
type handle struct {
	lock *lock
}

func (n *Node) lock() *lock {
	if h := n.handle.Load(); h != nil {
		return h.lock
	}
	if h := (&handle{&lock{id: serials.Add(1)}}); n.handle.CompareAndSwap(nil, h) {
		runtime.AddCleanup(h, (*lock).forget, h.lock)
	}
	return n.handle.Load().lock
}

var serials atomic.Uint64

// A Wish is a call that may wait. It has what the graph must not point to.
type Wish struct {
	wish     *wish
	node     *Node // keeps the lock from being forgotten meanwhile
	done     <-chan struct{}
	bubble   string   // the only one that may look at done, if it is set
	mayPanic bool     // its context is the user's code
	key      *keyNode // of a key: End stops using it
}

var spareCalls = sync.Pool{New: func() any { return new(Wish) }}

// Want comes before a call that may wait. It reports what is wrong with that call.
func (n *Node) Want(ctx context.Context, mode Mode) *Wish { return n.want(ctx, mode, true) }

// Wait is Want for a call that cannot be cancelled.
func (n *Node) Wait(mode Mode) *Wish { return n.want(context.Background(), mode, true) }

func (n *Node) want(ctx context.Context, mode Mode, timed bool) *Wish {
	if cpu.Controlled() || ctx == nil || ctx.Err() != nil {
		return nil // the call will fail at once
	}
	// Most of the detector's time goes here, and each frame adds to it, so there is no helper.
	var pcs [stackDepth]uintptr
	at := pcs[:runtime.Callers(2, pcs[:])]
	id, l, site, call := fastgoid.Current(), n.lock(), siteOf(at), spareCalls.Get().(*Wish)
	call.node, call.done = n, ctx.Done()
	var since time.Time
	if timed {
		since = realNow()
	}
	var weakCall weak.Pointer[Wish]
	if call.done != nil {
		weakCall = weak.Make(call)
		if since.IsZero() {
			call.bubble = currentBubble()
		}
	}
	_, brief := ctx.(briefContext)
	call.mayPanic = ctx != context.Background()
	graph.Lock()
	w := newWish(l, id, mode, at)
	call.wish, w.call, w.since = w, weakCall, since
	l.classify(site)
	w.tried = brief || w.by.brief
	// The handler's locks have nothing to do with those of its goroutine.
	if w.tried || w.by.reporting {
		graph.Unlock()
		return call
	}
	w.outer, w.by.wish, w.lock.wishes = w.by.wish, w, append(w.lock.wishes, w)
	w.watch()
	w.report(append(w.examine(), takeMergeFindings()...))
	return call
}

// A briefContext is told by its type, since a context's Value is the user's code.
type briefContext struct{ context.Context }

// Brief marks a context, for Want alone, whose wait counts as a Try.
func Brief(ctx context.Context) context.Context { return briefContext{ctx} }

// Briefly runs f, whose waits give up by themselves, and so count as Tries.
func Briefly(f func()) {
	if !cpu.Controlled() {
		was := swapBrief(true)
		defer swapBrief(was)
	}
	f()
}

func swapBrief(brief bool) (was bool) {
	graph.Lock()
	defer graph.Unlock()
	g := goroutineOf(fastgoid.Current())
	was, g.brief = g.brief, brief
	g.tidy()
	return was
}

// StepAside comes before a monitor is given up for a wait. All through that wait
// the caller needs the monitor back, unless ctx is done. It is not timed, since a
// condition may rightly take for ever.
func (n *Node) StepAside(ctx context.Context) (w *Wish) {
	n.Release(Write)
	returned := false
	defer func() {
		if held := true; !returned { // the handler has panicked, so the caller stays inside
			n.Tried(Write, &held)
		}
	}()
	w = n.want(ctx, Write, false)
	if w == nil {
		w = n.want(context.Background(), Write, false) // ctx has just ended, but the caller may be served yet
	}
	returned = true
	return w
}

// Queued says that a reader has found a writer in its way, and is going to sleep.
func (call *Wish) Queued() {
	if call == nil {
		return
	}
	w := call.wish
	graph.Lock()
	var found []finding
	w.queued = true
	if w.by.wish == w && !w.cycled {
		found = w.cycle()
	}
	w.report(found)
}

// End is deferred by the call, which has taken the lock unless it has set *err or
// its context has panicked. err may be nil.
func (call *Wish) End(err *error) {
	if call == nil {
		return
	}
	call.wish.end(err == nil || *err == nil && (!call.mayPanic || !unwinding()))
	if call.key != nil {
		call.key.done()
	}
	runtime.KeepAlive(call.node)
	*call = Wish{} // the graph's weak pointer to it has gone with the wish
	spareCalls.Put(call)
}

// unwinding reports whether the deferred function that calls it is being run by a panic or
// by Goexit. To ask recover would change how the panic is printed, and miss Goexit.
func unwinding() bool {
	var pc [1]uintptr
	runtime.Callers(3, pc[:])
	name := runtime.FuncForPC(pc[0] - 1).Name()
	return name == "runtime.gopanic" || name == "runtime.Goexit"
}

func (w *wish) end(taken bool) {
	graph.Lock()
	defer graph.Unlock()
	taken = taken && !w.abandoned
	if taken {
		if w.mode == Upgrade {
			w.lock.releaseRead(w.by.id)
			w.lock.released()
		}
		w.take()
	} else {
		w.giveUp()
	}
	w.withdraw()
	if !taken {
		w.free()
	}
}

func (w *wish) withdraw() {
	l := w.lock
	w.call = weak.Pointer[Wish]{}
	if w.by.wish == w {
		w.by.wish, w.outer = w.outer, nil
		l.wishes = slices.DeleteFunc(l.wishes, func(other *wish) bool { return other == w })
	}
	if w.mode.writes() && !slices.ContainsFunc(l.wishes, func(other *wish) bool { return other.mode.writes() }) && l.writer() == nil {
		l.admitReaders()
	}
	w.by.tidy()
}

// Tried comes after a call that never waits, and so can be in no cycle.
func (n *Node) Tried(mode Mode, ok *bool) {
	if !*ok || cpu.Controlled() {
		return
	}
	var pcs [stackDepth]uintptr
	at := pcs[:runtime.Callers(2, pcs[:])]
	id, l, site := fastgoid.Current(), n.lock(), siteOf(at)
	graph.Lock()
	defer graph.Unlock()
	l.classify(site)
	w := newWish(l, id, mode, at)
	w.tried = true
	w.take()
}

// Release comes before a release, by any goroutine.
func (n *Node) Release(mode Mode) {
	if mode.writes() {
		n.EndWrite(false, false)
	} else if !cpu.Controlled() {
		id, l := fastgoid.Current(), n.lock()
		graph.Lock()
		defer graph.Unlock()
		l.releaseRead(id)
		l.released()
	}
}

// EndWrite is Release for a write hold that may become a read hold, and may admit
// the queued readers although writers wait.
func (n *Node) EndWrite(downgrade, admits bool) {
	if cpu.Controlled() {
		return
	}
	l := n.lock()
	graph.Lock()
	defer graph.Unlock()
	if h := l.writer(); h != nil && downgrade {
		h.mode = Read
	} else if h != nil {
		h.drop()
		l.released()
	}
	if admits {
		l.admitReaders()
	}
}
