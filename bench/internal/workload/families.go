package workload

import "slices"

// A Role is why a lock is in a family.
type Role string

// The roles.
const (
	Peer   Role = "peer"    // from outside this library
	Ours   Role = "ours"    // from it
	Study  Role = "study"   // from it, and never to be recommended
	Yours  Role = "yours"   // from the user of package compare
	NoLock Role = "control" // it is a family's Control, and no member
)

// A Member is a lock in a family.
type Member struct {
	Lock
	Role Role
	// What it can run with. 0 is no limit.
	MinGoroutines, MaxGoroutines, MaxPermits int
}

// Fits reports whether m can run s.
func (m Member) Fits(s Spec) bool {
	return s.Goroutines >= m.MinGoroutines && (m.MaxGoroutines == 0 || s.Goroutines <= m.MaxGoroutines) &&
		(m.MaxPermits == 0 || s.Permits <= m.MaxPermits) && (!s.Relay || m.Locker != nil)
}

// Guest reports whether m is a plain mutex among reader-writer locks. To ask for it is not to ask for that family.
func (m Member) Guest() bool { return m.forReads }

// A Family is locks that do the same job. The first is the baseline, and the order settles ties:
// peers come before this library, and a plain lock before one that is more particular.
type Family struct {
	Name, Title string
	Operation   string
	Members     []Member
}

// Serves reports whether each operation can be a request of its own. In the other families the goroutines work in step.
func (f Family) Serves() bool {
	return !slices.Contains([]string{"cond", "buffer", "barrier", "pipeline"}, f.Name)
}

// as makes a member like m of each lock.
func as(m Member, locks ...Lock) (members []Member) {
	for _, m.Lock = range locks {
		members = append(members, m)
	}
	return members
}

// Families returns every contestant.
func Families() []Family {
	var (
		peer, ours = Member{Role: Peer}, Member{Role: Ours}
		// These need a sender and a receiver.
		peerPair, ourPair = Member{Role: Peer, MinGoroutines: 2}, Member{Role: Ours, MinGoroutines: 2}
		classicForTwo     = Member{Role: Study, MaxGoroutines: 2}
		// The limit keeps a run short: a filter lock takes n² steps an entry.
		classic = Member{Role: Study, MaxGoroutines: 64}
	)
	return append([]Family{
		{"lock", "Exclusive locks", "one section", slices.Concat(
			as(peer, SyncMutex, ChannelLock), as(ours, Mutex, MutexContext, Keyed, TAS, CAS, Ticket, MCS, Bounded),
			as(classicForTwo, Dekker, Peterson), as(classic, Filter, Dijkstra, Knuth, Bakery))},
		{"rwlock", "Reader-writer locks", "one read or write", slices.Concat(
			as(peer, SyncRWMutex, SyncMutexForReads, RBMutex), as(ours, RWMutex, MutexForReads, Sharded, PhaseFair, ReaderPriority, WriterPriority),
			as(Member{Role: Study}, ReadersFirst, WritersFirst))},
		{"keyed", "A lock for each key", "one section", slices.Concat(
			as(peer, MutexMap, StripedMap), as(ours, ManyKeys))},
		{"keyset", "Two keys at once", "one section", slices.Concat(
			as(peer, SortedMap), as(ours, LockAll))},
		{"rwkeyed", "A reader-writer lock for each key", "one read or write", slices.Concat(
			as(peer, RWMutexMap), as(ours, RWKeyed))},
		{"snapshot", "Small shared values", "one copy or change of four words", slices.Concat(
			as(peer, LockedSnapshot, PointerSnapshot), as(ours, Seq))},
		{"semaphore", "Semaphores", "one section", slices.Concat(
			as(peer, XSemaphore, ChannelSemaphore), as(ours, Weighted, Limited, Counting, Strong), as(Member{Role: Ours, MaxPermits: 1}, Binary),
			as(Member{Role: Study}, ClassicSemaphore), as(Member{Role: Study, MaxPermits: 1}, ClassicBinary))},
		{"fair", "Limiters that keys share", "one section", slices.Concat(
			as(peer, SemaphoreMap), as(ours, Fair))},
		{"cond", "Condition variables and monitors", "one turn in a ring", slices.Concat(
			as(peer, SyncCond, SyncCondBroadcast, ChannelRing), as(ours, Cond, Region, Mesa, Hoare, SignalAndWait, SignalAndExit),
			as(Member{Role: Study}, ClassicMonitor))},
		{"buffer", "Bounded buffers on condition variables", "one put or one take", slices.Concat(
			as(peerPair, SyncCondBuffer), as(ourPair, CondBuffer, MesaBuffer))},
		{"barrier", "Barriers", "one party's passage", slices.Concat(
			as(peer, CondBarrier, ChannelBarrier, WaitGroup), as(ours, Cyclic, CyclicContext, Phaser, Latch))},
		{"waitgroup", "Wait groups that count tasks", "one Add and one Done", slices.Concat(
			as(peer, SyncTasks), as(ours, Tasks))},
		{"forkjoin", "Wait groups that start tasks", "four calls of Go and one Wait", slices.Concat(
			as(peer, SyncForkJoin), as(ours, ForkJoin))},
		{"flight", "Shared calls", "one call", slices.Concat(
			as(peer, Singleflight), as(ours, Flight))},
		{"counter", "Counters", "one add", slices.Concat(
			as(peer, AtomicCounter, XCounter), as(ours, Counter, Float64))},
		{"queue", "Message queues", "one send and one receive", slices.Concat(
			as(peer, Channel, ChannelSelect), as(ours, Box))},
		{"pipeline", "Message queues from senders to receivers", "one send or one receive", slices.Concat(
			as(peerPair, SelectPipeline, ChannelPipeline, SelectBatches), as(ourPair, BoxPipeline, BoxBatches))},
	}, detectors()...)
}
