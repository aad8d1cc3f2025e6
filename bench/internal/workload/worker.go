package workload

import (
	"context"
	"math"
	"runtime"
	"sync/atomic"
	"time"
)

const (
	cacheLine = 128
	never     = -1
	unlimited = math.MaxInt64
)

// A cell is the data that one lock guards. Its first line counts the writes.
type cell struct {
	lines [MaxLines]struct {
		n    int64
		hits atomic.Int64 // for holders of a semaphore, who write side by side
		_    [cacheLine - 16]byte
	}
	present atomic.Int64 // who is inside; only a timed run keeps it
	_       [cacheLine - 8]byte
}

// shared is what the workers of a run have in common.
type shared struct {
	cells     []cell // one for each key
	sharers   int64
	hurry     bool
	window    window
	lastRound atomic.Int64
	_         [cacheLine]byte
	// Only a timed run keeps these.
	arrivals atomic.Int64
	violated atomic.Bool
}

func newShared(s *Setup, m method) *shared {
	return &shared{
		cells: make([]cell, max(s.Keys, 1)), sharers: int64(s.Sharers), hurry: m.hurry,
		window: window{isOpen: make(chan struct{}), length: m.length},
	}
}

// A Worker is one goroutine of a run. With no work to do its methods inline to a
// few instructions.
type Worker struct {
	_           [cacheLine]byte
	id          int
	ctx         context.Context
	spec        Spec
	data        *shared
	cell        *cell
	ops         int64 // the calls of Next
	first, last int64 // the operations it had done when the window opened and closed
	quota       int64
	writes      int64
	carried     int64  // what it has sent, less what it has received
	phase       int32  // the last that it has seen
	idlePhase   int32  // while the run is in this phase, Next has nothing to do
	busy        bool   // there is something to do inside
	standsIn    bool   // for a timekeeper that is late
	block       func() // the holder's call or write, if it makes one
	// The work in and between sections, in multiply-adds.
	stepsInside, stepsOutside int
	dice                      uint64 // a linear congruential generator
	reads                     uint64 // the share of reads, out of 2^32
	x                         uint64 // the running product of work
	stopwatch
	server
	_ [cacheLine]byte
}

func newWorker(ctx context.Context, id int, s Spec, data *shared, m method) *Worker {
	w := &Worker{
		id: id, ctx: ctx, spec: s, data: data, cell: &data.cells[0], quota: unlimited,
		stepsOutside: steps(s.Outside), dice: uint64(id) * 0x9E3779B97F4A7C15, reads: uint64(s.Reads * (1 << 32)),
	}
	if s.Holder != Sleeps {
		w.stepsInside = steps(s.Inside)
	}
	if m.quota > 0 {
		w.quota = m.quota
	}
	w.timings, w.standsIn = m.timings, s.Threads || s.Holder == Calls || s.Background > 0 || m.timings != nil
	w.busy = s.Inside > 0 || s.Lines > 0 || s.Holder != "" && s.Holder != Busy || m.timings != nil ||
		s.Sections.Write != nil || s.Sections.Read != nil
	if s.Outside > 0 || m.timings != nil || m.quota > 0 || w.standsIn {
		w.idlePhase = never
	}
	if m.requests != nil {
		w.requests, w.latencies = m.requests, make([]int64, 0, 64)
		w.idlePhase, w.phase = never, open // every request is counted
	}
	return w
}

// done returns the operations that w has ended. The last call of Next has ended none.
func (w *Worker) done() int64 { return max(w.ops-1, 0) }

// Next does the work between two sections, and reports whether to go on.
func (w *Worker) Next() bool {
	w.ops++
	return w.idlePhase == w.data.window.phase.Load() || w.outside()
}

func (w *Worker) outside() bool {
	if w.requests != nil {
		return w.nextRequest()
	}
	if w.timings != nil {
		if w.read(); len(w.waits) >= keptReadings {
			w.flush()
		}
	}
	if w.standsIn && w.ops%64 == 0 {
		w.data.window.standIn(w.timings != nil) // longest waits compare only if the runs are equally long
	}
	phase := w.data.window.phase.Load()
	if phase != w.phase && w.phase != closed {
		w.advance(phase)
	}
	if phase != closed {
		w.work(w.vary(w.stepsOutside))
	}
	if w.timings != nil {
		w.start(&w.waits)
	}
	return w.phase != closed && w.ops <= w.quota
}

// Round is Next for goroutines in lockstep, who must all stop at once. The first
// that wants to stop still joins this round, so the others learn of it before the next.
func (w *Worker) Round() bool {
	if w.timings != nil && w.data.arrivals.Add(1) <= w.ops*int64(w.spec.Goroutines) {
		w.data.violated.Store(true) // it has left a round that not all had reached
	}
	if last := w.data.lastRound.Load(); last != 0 && w.ops >= last {
		w.read()
		if w.ops++; w.phase != closed && w.quota == unlimited {
			w.advance(closed)
		}
		return false
	}
	if !w.Next() || w.ops == w.quota {
		w.data.lastRound.Store(w.ops)
	}
	return true
}

// roll returns 32 random bits.
func (w *Worker) roll() uint64 {
	w.dice = w.dice*6364136223846793005 + 1442695040888963407
	return w.dice >> 32
}

// below draws a number from 0 to n-1.
func (w *Worker) below(n int) int { return int(w.roll() * uint64(n) >> 32) }

func (w *Worker) vary(n int) int {
	if w.spec.Vary {
		return n/2 + w.below(n+1)
	}
	return n
}

// Reading draws whether the next section only reads.
func (w *Worker) Reading() bool { return w.reads > math.MaxUint32 || w.roll() < w.reads }

// Key draws the key of the next section.
func (w *Worker) Key() int {
	key := w.below(len(w.data.cells))
	w.cell = &w.data.cells[key]
	return key
}

// What a writer and a sharer add to cell.present.
const writer, sharer = 1 << 32, 1

// Write is the section of an exclusive holder.
func (w *Worker) Write() {
	w.cell.lines[0].n++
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
		if n := w.cell.present.Add(weight); n > writer || weight == sharer && w.data.sharers > 0 && n > w.data.sharers {
			w.data.violated.Store(true)
		}
	}
	if !w.data.hurry || w.data.window.phase.Load() != closed {
		w.touch(weight)
		w.hold(w.section(weight))
	}
	if w.timings != nil {
		w.cell.present.Add(-weight)
		w.start(&w.releases)
	}
}

func (w *Worker) touch(weight int64) {
	for i := range w.spec.Lines {
		switch line := &w.cell.lines[i]; {
		case weight == sharer && w.data.sharers > 0:
			line.hits.Add(1)
		case weight == sharer:
			w.x += uint64(line.n)
		case i > 0: // Write has touched the first
			line.n++
		}
	}
}

func (w *Worker) hold(section func()) {
	switch {
	case section != nil:
		section()
	case w.spec.Holder == Sleeps:
		time.Sleep(time.Duration(w.vary(int(w.spec.Inside))))
	default:
		w.work(w.vary(w.stepsInside))
	}
	switch h := w.spec.Holder; {
	case w.block != nil:
		w.block()
	case h == Yields, h == Sometimes && w.below(yieldOdds) == 0:
		runtime.Gosched()
	}
}

// must takes the result of a call that has no way to fail here.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
