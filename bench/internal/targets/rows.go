// Package targets has the speed that the library holds itself to: for each row,
// our time divided by a peer's for the same work.
package targets

import (
	"fmt"

	w "github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// NoTarget marks a row that is only for comparison.
const NoTarget = 0

// A Row is one target.
type Row struct {
	Ours, Peer w.Lock
	Spec       w.Spec
	Target     float64
}

// Workload describes the row's Spec in a few words.
func (r Row) Workload() string {
	s := r.Spec
	text := "alone"
	if s.Goroutines > 1 {
		text = fmt.Sprintf("%d goroutines, %d/%d", s.Goroutines, s.Inside, s.Outside)
	}
	if s.Goroutines > 1 && s.Permits > 0 {
		text += fmt.Sprintf(", size %d", s.Permits)
	}
	if s.Reads > 0 {
		text += fmt.Sprintf(", %.0f%% reads", 100*s.Reads)
	}
	if s.Holder == w.Yields {
		text += ", holder yields"
	}
	return text
}

// Rows returns every target.
func Rows() []Row {
	var rows []Row
	add := func(ours, peer w.Lock, target float64, specs ...w.Spec) {
		for _, s := range specs {
			rows = append(rows, Row{ours, peer, s, target})
		}
	}
	alone := w.Spec{Goroutines: 1, Permits: 1}

	add(w.TAS, w.SyncMutex, 0.65, alone)
	add(w.CAS, w.SyncMutex, 0.65, alone)
	add(w.CAS, w.SyncMutex, 0.40, crowds(w.Spec{})...)
	add(w.Mutex, w.SyncMutex, 1.05, alone)
	add(w.Mutex, w.SyncMutex, 0.55, crowds(w.Spec{})...)
	add(w.Mutex, w.SyncMutex, 0.95, crowds(w.Spec{Inside: 20, Outside: 100}, w.Spec{Inside: 200, Outside: 200})...)
	add(w.MutexContext, w.ChannelLock, 0.35, alone, w.Spec{Goroutines: 8, Inside: 20, Outside: 20})
	add(w.Weighted, w.XSemaphore, 0.55, alone)
	add(w.Weighted, w.XSemaphore, 0.60, permits(w.Busy)...)
	add(w.Weighted, w.XSemaphore, 0.95, permits(w.Yields)...)
	add(w.Counting, w.ChannelSemaphore, 0.50, permits(w.Busy)...)
	add(w.Strong, w.ChannelSemaphore, 1.00, permits(w.Busy)...)
	for _, policy := range []w.Lock{w.ReaderPriority, w.WriterPriority, w.PhaseFair} {
		add(policy, w.SyncRWMutex, 0.60, w.Spec{Goroutines: 1})
		add(policy, w.SyncRWMutex, 1.10, w.Spec{Goroutines: 1, Reads: 1})
		add(policy, w.SyncRWMutex, 0.90, w.Spec{Goroutines: 8, Inside: 20, Outside: 20, Reads: 0.9})
	}
	add(w.Sharded, w.RBMutex, 0.85, w.Spec{Goroutines: 8, Reads: 1})
	add(w.Sharded, w.RBMutex, 1.00, w.Spec{Goroutines: 8, Inside: 20, Outside: 20, Reads: 0.99})
	add(w.Sharded, w.RBMutex, 1.00, w.Spec{Goroutines: 8, Inside: 20, Outside: 20, Reads: 0.5})
	add(w.Counter, w.XCounter, 0.75, w.Spec{Goroutines: 8})
	add(w.Cond, w.SyncCond, 1.05, w.Spec{Goroutines: 2})
	add(w.Mesa, w.SyncCond, 1.05, w.Spec{Goroutines: 2})
	add(w.Hoare, w.SyncCond, 1.50, w.Spec{Goroutines: 2})
	add(w.Region, w.SyncCond, 0.20, w.Spec{Goroutines: 64})
	for _, channel := range []w.Lock{w.Channel, w.ChannelSelect} {
		add(w.Box, channel, NoTarget, w.Spec{Goroutines: 8, Permits: 1}, w.Spec{Goroutines: 8, Permits: 64})
	}
	add(w.CyclicContext, w.CondBarrier, 0.60, w.Spec{Goroutines: 2})
	add(w.Cyclic, w.CondBarrier, 1.00, w.Spec{Goroutines: 8}, w.Spec{Goroutines: 64})
	return rows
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

func permits(holder w.Holder) []w.Spec {
	return crowds(
		w.Spec{Inside: 20, Outside: 20, Permits: 1, Holder: holder},
		w.Spec{Inside: 20, Outside: 20, Permits: 4, Holder: holder})
}
