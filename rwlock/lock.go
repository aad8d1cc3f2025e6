package rwlock

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/lockgraph"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// The flags of the state word, under the three policies. state.go has the rest of it.
const (
	// upgraded: the writer got the lock by Upgrade.
	upgraded = 1 << iota
	// writersWait: a writer or an upgrader is queued. It sends the last reader
	// out down the slow path, and under two policies it keeps new readers out.
	writersWait
	// upgraderWaits: one of those is an upgrader, who needs a count of 1, not 0.
	upgraderWaits
	// readersWait: readers are queued, so a writer's Unlock must take the guard.
	readersWait
)

// An order is the one parameter of the algorithm.
type order uint8

const (
	readerPriority order = iota
	writerPriority
	phaseFair
)

// The flags that make a new reader wait. They are constants so that RLock inlines.
const (
	readerPriorityStops = writing
	writerPriorityStops = writing | writersWait
	phaseFairStops      = writing | writersWait
)

// readersFirst reports whether the end of the write hold s admits the queued
// readers although a writer waits. If an upgraded hold did, two readers could
// upgrade in turn and keep that writer out for ever.
func (p order) readersFirst(s int64) bool {
	return p == readerPriority || p == phaseFair && s&upgraded == 0
}

// lock is the algorithm behind every type. The three "wait" flags change only
// under the guard, in Settle.
type lock struct {
	node     lockgraph.Node
	edges    edges
	state    cpu.Quiet
	writers  policy.Gate // its guard is the guard of the rest
	readers  queue
	upgrader queue // one at most

	stops int64 // the flags that keep the queued readers out

	length int // of the queues, when they were last published
	convoy policy.Convoy
}

// Free is part of policy.Resource: the resource is the write lock.
func (l *lock) Free() bool { return writable(l.state.Load()) }

// Take is part of policy.Resource.
func (l *lock) Take() bool {
	for s := l.state.Load(); writable(s); s = l.state.Load() {
		if l.state.CompareAndSwap(s, s|writing) {
			return true
		}
	}
	return false
}

// Sleepers makes l a policy.Profiled.
func (l *lock) Sleepers(s wait.Sleepers) wait.Sleepers {
	return l.upgrader.AddTo(l.readers.AddTo(l.writers.AddTo(s)))
}

// Settle serves whoever can be served: the upgrader, a writer, or all the readers.
// It needs the guard.
func (l *lock) Settle() wait.Batch {
	// Publish before looking, so that a release either sees a flag or is seen.
	l.publish()
	b := l.serveUpgrader()
	writer := l.writers.Serve(l)
	if !writer.Empty() {
		l.convoy.HandedOff(1, l.queued())
	}
	b.Append(writer)
	// Again, since writers who have left must not stop the readers.
	l.publish()
	if l.readers.First() != nil {
		b.Append(l.admitReaders(l.stops, 0))
	}
	return b
}

// settle takes the guard for Settle.
func (l *lock) settle() {
	l.writers.Guard.Lock()
	l.settleAndWake(wait.Batch{})
}

// settleAndWake runs Settle, gives up the guard, and wakes b and whoever was served.
func (l *lock) settleAndWake(b wait.Batch) {
	b.Append(l.Settle())
	l.writers.Guard.Unlock()
	b.Wake()
}

// publish makes the "wait" flags match the queues.
func (l *lock) publish() {
	if n := l.queued(); n != l.length {
		if n > l.length {
			l.convoy.Joined()
		}
		l.length = n
	}
	var flags int64
	if l.writers.Len() > 0 {
		flags |= writersWait
	}
	if l.upgrader.First() != nil {
		flags |= writersWait | upgraderWaits
	}
	if l.readers.First() != nil {
		flags |= readersWait
	}
	// An add, since a compare-and-swap could lose to a stream of readers for ever.
	if old := l.state.Load() & (writersWait | upgraderWaits | readersWait); old != flags {
		l.state.Add(flags - old)
	}
}

// await ends the wait of a reader or an upgrader, who has just been queued under
// the guard.
func (l *lock) await(w *waiter) error {
	l.settleAndWake(wait.Batch{})
	w.Profile()
	if !w.Park() {
		w.Withdraw(&l.writers.Guard, l.Settle)
	}
	return w.End()
}

func (l *lock) waiting() int {
	l.writers.Guard.Lock()
	defer l.writers.Guard.Unlock()
	return l.queued()
}

// queued needs the guard.
func (l *lock) queued() int {
	return l.writers.Len() + l.readers.Len() + l.upgrader.Len()
}

// avoidConvoy follows a release that has met a queue. A writer who queues behind readers that are not
// running yet puts every running reader to sleep, and its Unlock makes those the next such readers.
func (l *lock) avoidConvoy() {
	l.convoy.YieldWhile(func() bool {
		return l.state.Load()&(writersWait|readersWait) != 0
	})
}
