// Package survey compares each of our locks with its peer on workloads that are drawn
// from a seed, so that nobody can have tuned for them.
package survey

import (
	"slices"

	w "github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// A Pair is one of our locks and its peer, with the targets for our time over the peer's.
type Pair struct {
	Family      string
	Ours, Peer  w.Lock
	Mean, Worst float64 // in ordinary conditions; 0 if it is not surveyed there
	Harsh       float64 // the worst in each harsh condition; 0 likewise
	MostWrites  float64 // for a reader-writer lock
}

// Pairs returns every pair.
func Pairs() []Pair {
	return []Pair{
		{"lock", w.Mutex, w.SyncMutex, 0.88, 1.15, 1.6, 0},
		{"rwlock", w.RWMutex, w.SyncRWMutex, 0.82, 1.25, 1.6, 0.5},
		{"rwlock", w.PhaseFair, w.SyncRWMutex, 1.00, 1.70, 2, 0.5},
		{"rwlock", w.ReaderPriority, w.SyncRWMutex, 1.00, 1.70, 2, 0.5},
		{"rwlock", w.WriterPriority, w.SyncRWMutex, 1.00, 1.70, 2, 0.5},
		{"rwlock", w.Sharded, w.SyncRWMutex, 0.90, 1.50, 2, 0.01},
		{"semaphore", w.Weighted, w.XSemaphore, 0.80, 1.10, 2, 0},
		{"semaphore", w.Counting, w.ChannelSemaphore, 0, 0, 2, 0},
		{"semaphore", w.Strong, w.ChannelSemaphore, 0, 0, 2, 0},
		{"semaphore", w.Binary, w.ChannelSemaphore, 0, 0, 2, 0},
		{"keyed", w.ManyKeys, w.MutexMap, 0.85, 1.15, 2, 0},
		{"buffer", w.CondBuffer, w.SyncCondBuffer, 0.97, 1.25, 0, 0},
		{"buffer", w.MesaBuffer, w.SyncCondBuffer, 1.10, 1.35, 0, 0},
		{"pipeline", w.BoxPipeline, w.SelectPipeline, 0.95, 1.20, 0, 0},
		{"barrier", w.Cyclic, w.CondBarrier, 1.00, 1.25, 0, 0},
	}
}

// control is a lock against itself, on the lock family's draws. Whatever it differs from 1
// by is the machine's noise.
func control() Pair { return Pair{Family: "lock", Ours: w.SyncMutex, Peer: w.SyncMutex} }

// fifoSpinlocks are held to a time, in the Crowded condition alone.
func fifoSpinlocks() []Pair {
	return []Pair{
		{Family: "lock", Ours: w.Bounded, Peer: w.SyncMutex},
		{Family: "lock", Ours: w.Ticket, Peer: w.SyncMutex},
		{Family: "lock", Ours: w.MCS, Peer: w.SyncMutex},
	}
}

// The conditions.
const (
	Ordinary   = "ordinary"
	Relay      = "relay"      // another goroutine releases
	Threads    = "threads"    // each goroutine is locked to a thread
	OneProc    = "one-proc"   // GOMAXPROCS is 1
	ManyProcs  = "many-procs" // GOMAXPROCS is three times the cores
	Neighbours = "processes"  // a busy process for each core
	Crowded    = "crowded"    // the FIFO spinlocks, with more threads than cores
)

// Conditions lists them. All but the first are harsh.
var Conditions = []string{Ordinary, Relay, Threads, OneProc, ManyProcs, Neighbours, Crowded}

// pairsIn returns the pairs to survey in the condition.
func (p Plan) pairsIn(condition string) []Pair {
	if condition == Crowded {
		return fifoSpinlocks()
	}
	return slices.Concat(slices.DeleteFunc(Pairs(), func(p Pair) bool {
		return condition == Ordinary && p.Mean == 0 || condition != Ordinary && p.Harsh == 0
	}), p.Yours, []Pair{control()})
}

// Yours pairs each of the user's locks with the baseline of its family.
func Yours(families []w.Family) (pairs []Pair) {
	for _, f := range families {
		for _, m := range f.Members {
			if m.Role == w.Yours {
				pairs = append(pairs, Pair{Family: f.Name, Ours: m.Lock, Peer: f.Members[0].Lock, MostWrites: 0.5})
			}
		}
	}
	return pairs
}
