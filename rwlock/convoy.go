package rwlock

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// A writer who queues behind readers that are not running yet puts every running reader to sleep,
// and its Unlock makes those the next such readers. When that keeps happening, releasers stay away
// until it is over: see wait.Convoy.
const (
	// A switch between goroutines that are locked to threads takes tens of microseconds.
	quickHandoff = 100 * time.Microsecond
	// The first yields are many, since every reader who is running must stay away.
	firstYields = 512
	// The yields that a handoff earns. Readers gain by the end of a convoy, while writers queue in any case.
	readerYields, writerYields = 8, 2
	// With more readers than this inside for each processor, most of them have lost theirs in the
	// section, and would wait behind the yielders.
	stalledReaders = 32
)

// noteHandoffs tells the convoy that n waiters have been served. It needs the guard.
func (l *lock) noteHandoffs(n int, yields int64) {
	if n > 0 {
		l.convoy.HandedOff(n, l.queued(), wait.ConvoyRule{Quick: quickHandoff, First: firstYields, Yields: yields})
	}
}

// avoidConvoy follows a release that has met a queue.
func (l *lock) avoidConvoy() {
	switch {
	case !l.convoy.Yielding():
	case readers(l.state.Load())-l.waking.Load() > stalledReaders*int64(cpu.Procs()):
		l.convoy.GiveUp()
	default:
		l.convoy.YieldWhile(func() bool { return l.state.Load()&(writersWait|readersWait) != 0 || l.waking.Load() > 0 })
	}
}
