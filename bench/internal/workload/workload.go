// Package workload runs one lock under one workload and counts what got done.
//
// Every lock has its own copy of the loop, in which it is called directly, as its
// users would call it. An interface or a type parameter would stop the inlining
// of fast paths, and hide differences of a few nanoseconds.
package workload

import (
	"slices"
	"time"
)

// A Holder is what a goroutine does while it holds the lock.
type Holder string

// The holders.
const (
	Busy   Holder = "busy"  // it computes
	Yields Holder = "yield" // it computes, and then gives up its processor
	Sleeps Holder = "sleep" // it sleeps for Spec.Sleep
)

// A Spec describes a workload.
type Spec struct {
	Goroutines int
	// Inside and Outside are the work in and between sections, in multiply-adds.
	Inside, Outside int
	Holder          Holder
	Sleep           time.Duration
	Permits         int     // the size of a semaphore, or the capacity of a queue
	Reads           float64 // the share of reads on a reader-writer lock
	Background      int     // goroutines that only compute
}

// A Lock is one contestant.
type Lock struct {
	Name string
	// New makes a fresh lock, and returns the loop that each goroutine runs on it.
	New func(*Setup) Loop
}

// A Setup is what New is told, and what it tells.
type Setup struct {
	Spec
	// Sharers is the most goroutines that may be in Worker.Share at once, or 0 for any.
	Sharers int
	// Verify, if set, reports whether the lock is as it should be after ops operations.
	Verify func(ops int64) bool
}

// A Loop is what one goroutine does, until Next returns false.
type Loop func(w *Worker)

// A Role is why a lock is in a family.
type Role string

// The roles.
const (
	Peer  Role = "peer"  // from outside this library
	Ours  Role = "ours"  // from it
	Study Role = "study" // from it, and never to be recommended
)

// A Member is a lock in a family.
type Member struct {
	Lock
	Role Role
	// The most that it can run with, or 0 for no limit.
	MaxGoroutines, MaxPermits int
}

// Fits reports whether m can run s.
func (m Member) Fits(s Spec) bool {
	return (m.MaxGoroutines == 0 || s.Goroutines <= m.MaxGoroutines) && (m.MaxPermits == 0 || s.Permits <= m.MaxPermits)
}

// A Family is locks that do the same job. The first is the baseline.
type Family struct {
	Name, Title string
	Operation   string
	Members     []Member
}

func as(role Role, locks ...Lock) (members []Member) {
	for _, l := range locks {
		members = append(members, Member{Lock: l, Role: role})
	}
	return members
}

// classicLimit keeps a run short: a filter lock takes n² steps an entry.
const classicLimit = 64

// Families returns every contestant.
func Families() []Family {
	classics := []Member{
		{Dekker, Study, 2, 0}, {Peterson, Study, 2, 0}, {Filter, Study, classicLimit, 0},
		{Dijkstra, Study, classicLimit, 0}, {Knuth, Study, classicLimit, 0}, {Bakery, Study, classicLimit, 0},
	}
	return append([]Family{
		{"lock", "Exclusive locks", "one section", slices.Concat(
			as(Peer, SyncMutex, ChannelLock), as(Ours, Mutex, MutexContext, Keyed, TAS, CAS, Ticket, MCS, Bounded), classics)},
		{"rwlock", "Reader-writer locks", "one read or write", slices.Concat(
			as(Peer, SyncRWMutex, RBMutex), as(Ours, PhaseFair, ReaderPriority, WriterPriority, Sharded))},
		{"semaphore", "Semaphores", "one section", slices.Concat(
			as(Peer, XSemaphore, ChannelSemaphore), as(Ours, Weighted, Counting, Strong), []Member{{Binary, Ours, 0, 1}})},
		{"cond", "Condition variables and monitors", "one turn in a ring", slices.Concat(
			as(Peer, SyncCond, ChannelRing), as(Ours, Cond, Region, Mesa, Hoare, SignalAndWait, SignalAndExit))},
		{"barrier", "Barriers", "one party's passage", slices.Concat(
			as(Peer, CondBarrier), as(Ours, Cyclic, CyclicContext, Phaser, Latch))},
		{"counter", "Counters", "one add", slices.Concat(
			as(Peer, AtomicCounter, XCounter), as(Ours, Counter, Float64))},
		{"queue", "Message queues", "one send and one receive", slices.Concat(
			as(Peer, Channel, ChannelSelect), as(Ours, Box))},
	}, detectors()...)
}
