// Package survey compares each of our locks with its peer on workloads that are drawn
// from a seed, so that nobody can have tuned for them, and in harsh conditions.
package survey

import (
	"slices"
	"time"

	w "github.com/cerrojo-go/cerrojo/bench/internal/workload"
)

// The conditions.
const (
	Ordinary        = "ordinary"
	Relay           = "relay"            // another goroutine releases
	Threads         = "threads"          // each goroutine is locked to a thread
	OneProc         = "one-proc"         // GOMAXPROCS is 1
	ManyProcs       = "many-procs"       // GOMAXPROCS is three times the cores
	Processes       = "processes"        // a busy process for each core
	Crowded         = "crowded"          // the FIFO spinlocks, with more threads than cores
	SlowUnlock      = "slow-unlock"      // one release, beside busy goroutines
	BlockingHolders = "blocking-holders" // holders that block briefly, beside busy goroutines
	Neighbours      = "neighbours"       // many slow locks of the same type
	Backlog         = "backlog"          // a crowd of waiters is let through
	CancelStorm     = "cancel-storm"     // a crowd of waiters is cancelled
)

// Conditions lists them. All but the first are harsh.
var Conditions = []string{
	Ordinary, Relay, Threads, OneProc, ManyProcs, Processes, Crowded, SlowUnlock, BlockingHolders, Neighbours, Backlog, CancelStorm,
}

// The targets that are not in Pairs.
const (
	computingTarget = 0.92 // the mean of mutex.Mutex if holders compute
	harshTarget     = 2    // the worst in a harsh condition
	growthTarget    = 15   // the time of a crowd over that of a tenth of it
	crowdedLimit    = 300 * time.Microsecond
	releaseLimit    = 100 * time.Microsecond
)

// A Pair is one of our locks and its peer, with the targets for our time over the peer's.
type Pair struct {
	Family      string
	Ours, Peer  w.Lock
	Mean, Worst float64 // in ordinary conditions; 0 if it is not surveyed there
	MostWrites  float64 // for a reader-writer lock
	// Ordered excuses it beside busy goroutines, where its order costs each reader a switch.
	Ordered bool
	yours   bool // it is the user's, and has no targets
}

// Pairs returns every pair.
func Pairs() []Pair {
	pair := func(family string, ours, peer w.Lock, mean, worst float64) Pair {
		return Pair{Family: family, Ours: ours, Peer: peer, Mean: mean, Worst: worst}
	}
	rw := func(ours w.Lock, mean, worst, mostWrites float64, ordered bool) Pair {
		return Pair{Family: "rwlock", Ours: ours, Peer: w.SyncRWMutex, Mean: mean, Worst: worst, MostWrites: mostWrites, Ordered: ordered}
	}
	return []Pair{
		pair("lock", w.Mutex, w.SyncMutex, 0.97, 1.6),
		rw(w.RWMutex, 0.88, 1.6, 0.5, false),
		rw(w.PhaseFair, 0.90, 2.5, 0.5, true),
		rw(w.ReaderPriority, 0.90, 2.5, 0.5, true),
		rw(w.WriterPriority, 0.90, 2.5, 0.5, true),
		rw(w.Sharded, 0.88, 1.6, 0.01, false),
		pair("semaphore", w.Weighted, w.XSemaphore, 0.85, 1.3),
		pair("semaphore", w.Counting, w.ChannelSemaphore, 0, 0),
		pair("semaphore", w.Strong, w.ChannelSemaphore, 0, 0),
		pair("semaphore", w.Binary, w.ChannelSemaphore, 0, 0),
		pair("keyed", w.ManyKeys, w.MutexMap, 0.85, 1.3),
		{Family: "rwkeyed", Ours: w.RWKeyed, Peer: w.RWMutexMap, MostWrites: 0.5},
		pair("buffer", w.CondBuffer, w.SyncCondBuffer, 1.00, 1.6),
		pair("buffer", w.MesaBuffer, w.SyncCondBuffer, 1.30, 2.8),
		pair("cond", w.Region, w.SyncCondBroadcast, 0, 0),
		pair("pipeline", w.BoxPipeline, w.SelectPipeline, 0.98, 1.3),
		pair("barrier", w.Cyclic, w.CondBarrier, 0.95, 1.3),
	}
}

// control is a lock against itself, on the lock family's draws. Whatever it differs from 1
// by is the machine's noise.
func control() Pair { return Pair{Family: "lock", Ours: w.SyncMutex, Peer: w.SyncMutex} }

// pairsIn returns the pairs to survey in a condition that has workloads.
func (p Plan) pairsIn(condition string) []Pair {
	if condition == Crowded {
		return []Pair{
			{Family: "lock", Ours: w.Bounded, Peer: w.SyncMutex},
			{Family: "lock", Ours: w.Ticket, Peer: w.SyncMutex},
			{Family: "lock", Ours: w.MCS, Peer: w.SyncMutex},
		}
	}
	return slices.Concat(slices.DeleteFunc(Pairs(), func(p Pair) bool {
		switch condition {
		case Ordinary:
			return p.Mean == 0
		case BlockingHolders, Neighbours:
			return p.Family == "barrier" // which has no holders
		}
		return p.Ours.Locker == nil
	}), p.Yours, []Pair{control()})
}

// Yours pairs each of the user's locks with the baseline of its family.
func Yours(families []w.Family) (pairs []Pair) {
	for _, f := range families {
		for _, m := range f.Members {
			if m.Role == w.Yours && !m.Guest() {
				pairs = append(pairs, Pair{Family: f.Name, Ours: m.Lock, Peer: f.Members[0].Lock, MostWrites: 0.5, yours: true})
			}
		}
	}
	return pairs
}

// A queuePair is one of our primitives with its peer, and with the peer for waits that are cancelled.
type queuePair struct {
	family                  string
	ours, peer, cancellable w.Queue
}

// queuesIn returns the pairs to survey in a condition that has queues.
func queuesIn(condition string) []queuePair {
	pairs := []queuePair{{"lock", w.MutexQueue, w.SyncMutexQueue, w.ChannelQueue}}
	addRW := func(family string, q w.RWQueue, peer w.Queue) {
		pairs = append(pairs, queuePair{family, q.Queue, peer, w.ChannelQueue})
		if condition == SlowUnlock {
			pairs = append(pairs, queuePair{family, q.Read, peer, w.ChannelQueue})
		}
	}
	for _, q := range w.RWQueues {
		addRW("rwlock", q, w.SyncRWMutexQueue)
	}
	addRW("rwkeyed", w.RWKeyedQueue, w.RWMutexMapQueue)
	return append(pairs, []queuePair{
		{"keyed", w.KeyedQueue, w.MutexMapQueue, w.ChannelQueue},
		{"semaphore", w.WeightedQueue, w.XSemaphoreQueue, w.XSemaphoreQueue},
		{"semaphore", w.RankedWeightedQueue, w.XSemaphoreQueue, w.XSemaphoreQueue},
		{"fair", w.FairQueue, w.SemaphoreMapQueue, w.XSemaphoreQueue},
		{"semaphore", w.CountingQueue, w.ChannelQueue, w.ChannelQueue},
		{"semaphore", w.StrongQueue, w.ChannelQueue, w.ChannelQueue},
		{"semaphore", w.BinaryQueue, w.ChannelQueue, w.ChannelQueue},
		{"buffer", w.CondQueue, w.SyncCondQueue, w.ClosingQueue},
		{"buffer", w.MesaQueue, w.SyncCondQueue, w.ClosingQueue},
		{"buffer", w.RankedMesaQueue, w.SyncCondQueue, w.ClosingQueue},
		{"buffer", w.EntryQueue, w.SyncMutexQueue, w.ChannelQueue},
		{"cond", w.RegionQueue, w.SyncCondQueue, w.ClosingQueue},
		{"pipeline", w.SendQueue, w.ChannelQueue, w.ChannelQueue},
		{"pipeline", w.ReceiveQueue, w.ChannelQueue, w.ChannelQueue},
		{"barrier", w.CyclicQueue, w.CondBarrierQueue, w.ClosingQueue},
		{"barrier", w.PhaserQueue, w.CondBarrierQueue, w.ClosingQueue},
		{"barrier", w.LatchQueue, w.ClosingQueue, w.ClosingQueue},
		{"waitgroup", w.WaitGroupQueue, w.ClosingQueue, w.ClosingQueue},
		{"flight", w.FlightQueue, w.ClosingQueue, w.ClosingQueue},
	}...)
}
