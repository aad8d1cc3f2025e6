package workload

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

const cacheLine = 128

// protected is the data that the lock guards.
type protected struct {
	count     int64
	_         [cacheLine]byte
	lastRound atomic.Int64
	sharers   int64
	_         [cacheLine]byte
	// Only a timed run keeps these.
	present, arrivals atomic.Int64
	violated          atomic.Bool
}

// A Worker is one goroutine of a run. With no work to do its methods inline to a
// few instructions.
type Worker struct {
	_       [cacheLine]byte
	id      int
	ctx     context.Context
	spec    Spec
	data    *protected
	ops     int64
	writes  int64
	carried int64        // what it has sent, less what it has received
	bare    atomic.Int64 // Next has nothing to do up to this operation
	quota   atomic.Int64
	busy    bool   // there is something to do inside
	dice    uint64 // a linear congruential generator
	reads   uint64 // the share of reads, out of 2^32
	x       uint64 // the running product of work
	stopwatch
	_ [cacheLine]byte
}

func newWorker(ctx context.Context, id int, s Spec, data *protected, quota int64, timings *Timings) *Worker {
	w := &Worker{id: id, ctx: ctx, spec: s, data: data, dice: uint64(id), reads: uint64(s.Reads * (1 << 32))}
	w.timings = timings
	w.busy = s.Inside > 0 || s.Holder == Yields || s.Holder == Sleeps || timings != nil
	w.quota.Store(quota)
	if s.Outside == 0 && timings == nil {
		w.bare.Store(quota)
	}
	return w
}

// stop leaves each worker its first operation, so that no run is empty.
func (w *Worker) stop() {
	w.quota.Store(1)
	w.bare.Store(0)
}

// Next does the work between two sections, and reports whether to go on.
func (w *Worker) Next() bool {
	w.ops++
	return w.ops <= w.bare.Load() || w.outside()
}

func (w *Worker) outside() bool {
	if w.timings == nil {
		w.work(w.spec.Outside)
	} else {
		if w.read(); len(w.waits) >= keptReadings {
			w.flush()
		}
		w.work(w.spec.Outside)
		w.start(&w.waits)
	}
	return w.ops <= w.quota.Load()
}

// Round is Next for goroutines in lockstep, who must all stop at once. The first
// that wants to stop still joins this round, so the others learn of it before the next.
func (w *Worker) Round() bool {
	if w.timings != nil && w.data.arrivals.Add(1) <= w.ops*int64(w.spec.Goroutines) {
		w.data.violated.Store(true) // it has left a round that not all had reached
	}
	if last := w.data.lastRound.Load(); last != 0 && w.ops >= last {
		w.read()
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

// What a writer and a sharer add to protected.present.
const writer, sharer = 1 << 32, 1

// Write is the section of an exclusive holder.
func (w *Worker) Write() {
	w.data.count++
	w.writes++
	if w.busy {
		w.inside(writer)
	}
}

// Share is the section of one of several holders.
func (w *Worker) Share() {
	if w.busy {
		w.inside(sharer)
	}
}

func (w *Worker) inside(weight int64) {
	if w.timings != nil {
		w.read()
		if n := w.data.present.Add(weight); n > writer || weight == sharer && w.data.sharers > 0 && n > w.data.sharers {
			w.data.violated.Store(true)
		}
	}
	if w.spec.Holder == Sleeps {
		time.Sleep(w.spec.Sleep)
	} else if w.work(w.spec.Inside); w.spec.Holder == Yields {
		runtime.Gosched()
	}
	if w.timings != nil {
		w.data.present.Add(-weight)
		w.start(&w.releases)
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

// must takes the result of a call that has no way to fail here.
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
