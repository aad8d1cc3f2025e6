//go:build explore

package wait

import (
	"context"
	"runtime"
	"unsafe"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

// The places at which an exploration takes over: see hooks.go. Outside one, each
// does what it does there.

// Cond is described in hooks.go.
type Cond = sched.Cond

type mutex = sched.Mutex

type guardHook struct{ guard sched.Guard }

func (h *guardHook) lock() bool   { return h.do((*sched.Thread).Lock) }
func (h *guardHook) unlock() bool { return h.do((*sched.Thread).Unlock) }

func (h *guardHook) do(f func(*sched.Thread, *sched.Guard)) bool {
	t := sched.Current()
	if t == nil || cpu.Assume().Guards {
		return false
	}
	f(t, &h.guard)
	return true
}

// drawTicket starts afresh in each execution, which a global word would not.
func drawTicket() uint32 {
	if t := sched.Current(); t != nil {
		return uint32(t.Rank(unsafe.Pointer(new(byte))))
	}
	return uint32(tickets.Add(1))
}

// Protects is described in hooks.go.
func (g *Guard) Protects(owner any) {
	if t := sched.Current(); t != nil {
		t.Covers(&g.hook.guard, owner)
	}
}

func whenReady(ch chan struct{}, done <-chan struct{}) (chan struct{}, <-chan struct{}) {
	return sched.Select(ch, done)
}

func send(ch chan<- struct{}) { sched.Send(ch) }

func errOf(ctx context.Context) (err error) {
	t := sched.Current()
	if t == nil {
		return contextErr(ctx)
	}
	if ctx.Done() == nil {
		t.Pass()
		return contextErr(ctx)
	}
	if _, ok := ctx.Deadline(); ok {
		t.Expiring = ctx.Done()
	}
	t.Check(func() bool { err = contextErr(ctx); return err != nil })
	return err
}

func isDone(done <-chan struct{}) bool {
	if t := sched.Current(); t != nil {
		return t.Look(func() bool { return closed(done) })
	}
	return closed(done)
}

func (p *Pool[T]) controlledGet() *T {
	if v := sched.Current().Get(unsafe.Pointer(p)); v != nil {
		return (*T)(v)
	}
	return new(T)
}

func (p *Pool[T]) controlledPut(v *T) { sched.Current().Put(unsafe.Pointer(p), unsafe.Pointer(v)) }

// Profiling is described in hooks.go.
func Profiling() bool {
	if sched.Current() != nil {
		return cpu.Assume().Profiled
	}
	return runtime.SetMutexProfileFraction(-1) > 0
}

func afterDone(watch Watch, f func()) (stop func() bool) {
	if t := sched.Current(); t != nil {
		return t.AfterDone(watch.done, f)
	}
	return afterFunc(watch, f)
}
