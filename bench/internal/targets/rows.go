// Package targets has the speed that the library holds itself to: for each row,
// our time divided by a peer's for the same work.
package targets

import (
	"fmt"
	"slices"
	"time"

	w "github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// NoTarget marks a row that is only for comparison.
const NoTarget = 0

// A Row is one target.
type Row struct {
	Ours, Peer w.Lock
	Spec       w.Spec
	Target     float64
	Tail       bool // the longest waits are compared, and not the times of an operation
}

// Workload describes the row's Spec in a few words.
func (r Row) Workload() string {
	s := r.Spec
	text := "alone"
	if s.Goroutines > 1 {
		text = fmt.Sprintf("%d goroutines, %d/%d ns", s.Goroutines, s.Inside, s.Outside)
	}
	if s.Goroutines > 1 && s.Permits > 0 {
		text += fmt.Sprintf(", size %d", s.Permits)
	}
	if s.Reads > 0 {
		text += fmt.Sprintf(", %.0f%% reads", 100*s.Reads)
	}
	if r.Tail {
		text += ": the longest wait"
	}
	return text
}

// spare allows for the noise of a row, which is measured only once.
const spare = 1.1

// Rows returns every target.
func Rows() []Row {
	var rows []Row
	add := func(ours, peer w.Lock, target float64, specs ...w.Spec) {
		for _, s := range specs {
			rows = append(rows, Row{Ours: ours, Peer: peer, Spec: s, Target: target * spare})
		}
	}
	alone := w.Spec{Goroutines: 1, Permits: 1}
	permits := crowds(w.Spec{Inside: 20, Outside: 20, Permits: 1}, w.Spec{Inside: 20, Outside: 20, Permits: 4})

	add(w.TAS, w.SyncMutex, 0.65, alone)
	add(w.CAS, w.SyncMutex, 0.65, alone)
	add(w.CAS, w.SyncMutex, 0.40, crowds(w.Spec{})...)
	add(w.Mutex, w.SyncMutex, 1.05, alone)
	// The hot rows and the tails of Mutex have their room already.
	for _, s := range crowds(w.Spec{}) {
		rows = append(rows, Row{w.Mutex, w.SyncMutex, s, 0.90, false})
	}
	for _, n := range []int{32, 400} {
		rows = append(rows, Row{w.Mutex, w.SyncMutex, w.Spec{Goroutines: n, Inside: 2 * time.Microsecond}, 0.30, true})
	}
	add(w.MutexContext, w.ChannelLock, 0.35, alone)
	add(w.Weighted, w.XSemaphore, 0.55, alone)
	add(w.Weighted, w.XSemaphore, 0.60, permits...)
	add(w.Counting, w.ChannelSemaphore, 0.60, permits...)
	add(w.Strong, w.ChannelSemaphore, 1.00, permits...)
	for _, s := range append(permits, alone) {
		s.Keys = 64
		rows = append(rows, Row{w.Fair, w.SemaphoreMap, s, 0.80, false})
	}
	for _, l := range []w.Lock{w.RWMutex, w.ReaderPriority, w.WriterPriority, w.PhaseFair} {
		add(l, w.SyncRWMutex, 0.60, w.Spec{Goroutines: 1})
		add(l, w.SyncRWMutex, 1.10, w.Spec{Goroutines: 1, Reads: 1})
	}
	add(w.Sharded, w.RBMutex, 0.85, crowds(w.Spec{Reads: 1})...)
	add(w.Seq, w.LockedSnapshot, 0.50, w.Spec{Goroutines: 1, Reads: 1}, w.Spec{Goroutines: 8, Reads: 1})
	add(w.Counter, w.XCounter, 0.75, crowds(w.Spec{})...)
	// The peer has a context and takes batches, as ours does. Its plainer forms are shown beside it.
	stream := w.Spec{Goroutines: 2, Permits: 128}
	add(w.BoxBatches, w.SelectBatches, 0.50, stream)
	add(w.BoxBatches, w.SelectPipeline, NoTarget, stream)
	add(w.BoxBatches, w.ChannelPipeline, NoTarget, stream)
	add(w.Hoare, w.SyncCond, 2.30, w.Spec{Goroutines: 2})
	// A Region replaces one condition and Broadcast. A condition for each goroutine is
	// more work to write, and is shown beside it.
	add(w.Region, w.SyncCondBroadcast, 0.20, w.Spec{Goroutines: 64})
	add(w.Region, w.SyncCond, NoTarget, w.Spec{Goroutines: 64})
	for _, n := range []int{1, 8, 256} {
		rows = append(rows, Row{w.Flight, w.Singleflight, w.Spec{Goroutines: n, Keys: 64}, 0.90, false})
	}
	for _, pair := range [][2]w.Lock{{w.Tasks, w.SyncTasks}, {w.ForkJoin, w.SyncForkJoin}} {
		for _, n := range []int{1, 8, 256} {
			rows = append(rows, Row{pair[0], pair[1], w.Spec{Goroutines: n}, 1.05, false})
		}
	}
	return rows
}

// RowsFor returns the rows of a lock that was asked for by name. One whose targets are
// all the survey's gets rows for comparison.
func RowsFor(lock string) []Row {
	other := func(r Row) bool { return r.Ours.Name != lock }
	if rows := slices.DeleteFunc(Rows(), other); len(rows) > 0 {
		return rows
	}
	return slices.DeleteFunc([]Row{
		{Ours: w.Cond, Peer: w.SyncCond, Spec: w.Spec{Goroutines: 2}},
		{Ours: w.Mesa, Peer: w.SyncCond, Spec: w.Spec{Goroutines: 2}},
		{Ours: w.Box, Peer: w.ChannelSelect, Spec: w.Spec{Goroutines: 8, Permits: 1}},
		{Ours: w.Box, Peer: w.ChannelSelect, Spec: w.Spec{Goroutines: 8, Permits: 64}},
		{Ours: w.Cyclic, Peer: w.CondBarrier, Spec: w.Spec{Goroutines: 8}},
		{Ours: w.CyclicContext, Peer: w.ChannelBarrier, Spec: w.Spec{Goroutines: 2}},
	}, other)
}

// crowds returns each spec with 8 and with 256 goroutines.
func crowds(specs ...w.Spec) []w.Spec {
	var all []w.Spec
	for _, s := range specs {
		for _, s.Goroutines = range []int{8, 256} {
			all = append(all, s)
		}
	}
	return all
}
