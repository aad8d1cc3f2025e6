package workload

import (
	"context"
	"runtime"
	"sync/atomic"
)

const cacheLine = 128

// protected is the data that the lock guards.
type protected struct {
	count     int64
	_         [cacheLine - 8]byte
	lastRound atomic.Int64
	_         [cacheLine - 8]byte
}

// A Worker is one goroutine of a run. With no work to do its methods inline to a
// few instructions.
type Worker struct {
	_      [cacheLine]byte
	id     int
	ctx    context.Context
	spec   Spec
	data   *protected
	ops    int64
	writes int64
	bare   atomic.Int64 // Next has nothing to do up to this operation
	quota  atomic.Int64
	busy   bool   // there is something to do inside
	dice   uint64 // a linear congruential generator
	reads  uint64 // the share of reads, out of 2^32
	x      uint64 // the running product of work
	_      [cacheLine]byte
}

func newWorker(ctx context.Context, id int, s Spec, data *protected, quota int64) *Worker {
	w := &Worker{id: id, ctx: ctx, spec: s, data: data, busy: s.Inside > 0 || s.Yield}
	w.dice, w.reads = uint64(id), uint64(s.Reads*(1<<32))
	w.quota.Store(quota)
	if s.Outside == 0 {
		w.bare.Store(quota)
	}
	return w
}

func (w *Worker) stop() {
	w.quota.Store(0)
	w.bare.Store(0)
}

// Next does the work between two sections, and reports whether to go on.
func (w *Worker) Next() bool {
	w.ops++
	return w.ops <= w.bare.Load() || w.outside()
}

func (w *Worker) outside() bool {
	w.work(w.spec.Outside)
	return w.ops <= w.quota.Load()
}

// Round is Next for goroutines in lockstep, who must all stop at once. The first
// that wants to stop still joins this round, so the others learn of it before the next.
func (w *Worker) Round() bool {
	if last := w.data.lastRound.Load(); last != 0 && w.ops >= last {
		w.ops++
		return false
	}
	if !w.Next() || w.ops == w.quota.Load() {
		w.data.lastRound.Store(w.ops)
	}
	return true
}

// Reading draws whether the next section only reads.
func (w *Worker) Reading() bool {
	w.dice = w.dice*6364136223846793005 + 1442695040888963407
	return w.dice>>32 < w.reads
}

// Write is the section of an exclusive holder.
func (w *Worker) Write() {
	w.data.count++
	w.writes++
	if w.busy {
		w.inside()
	}
}

// Share is the section of one of several holders.
func (w *Worker) Share() {
	if w.busy {
		w.inside()
	}
}

func (w *Worker) inside() {
	w.work(w.spec.Inside)
	if w.spec.Yield {
		runtime.Gosched()
	}
}

// work does n multiply-adds, each of which needs the one before.
func (w *Worker) work(n int) {
	x := w.x
	for range n {
		x = x*6364136223846793005 + 1
	}
	w.x = x
}

// must takes the result of a wait whose context is never cancelled.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

// apart returns a T that shares no cache line with anything else.
func apart[T any]() *T {
	return &new(struct {
		_ [cacheLine]byte
		v T
		_ [cacheLine]byte
	}).v
}
