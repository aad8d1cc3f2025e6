package rwlock

import (
	"math"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/race"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

// Every lock here keeps its state in one word. It is a cpu.Quiet, so that readers do not
// look ordered among themselves to the race detector. The lowest bits are flags of the
// algorithm's own, and above them come:
const (
	// writing: a writer holds the lock.
	writing = 1 << 6
	// waitingReader is the unit of a barging lock's count of the readers who wait, parked or woken.
	waitingReader  = writing << 1
	waitingReaders = reader - waitingReader
	// reader is the unit of a signed count of readers. RLock adds before it looks,
	// so the count may include a reader who is about to back out.
	reader = 1 << 32
	// negative is that count's sign. Only a surplus RUnlock sets it, and undoes that.
	negative = math.MinInt64
)

const (
	surplusUnlock    = "rwlock: Unlock of a lock that is not write-locked"
	surplusDowngrade = "rwlock: Downgrade of a lock that is not write-locked"
	surplusRUnlock   = "rwlock: RUnlock of a lock that is not read-locked"
	tooManyWaiting   = "rwlock: more than 33,554,431 readers wait for one lock"
)

func readers(s int64) int64 { return s &^ (reader - 1) / reader }

func waitingIn(s int64) int { return int(s & waitingReaders / waitingReader) }

func writable(s int64) bool { return s&(-reader|writing) == 0 }

// publish sets or clears flags that change only under the guard. An add does it, since
// a compare-and-swap could lose to a stream of readers for ever.
func publish(state *cpu.Quiet, flags int64, set bool) {
	change := -(state.Load() & flags)
	if set {
		change += flags
	}
	if change != 0 {
		state.Add(change)
	}
}

type (
	waiter = wait.Waiter[struct{}]
	queue  = wait.List[struct{}]
)

var waiters wait.Waiters[struct{}]

// edges tells the race detector what the state word hides from it.
type edges struct {
	wrote, read race.Edge
}

func (e *edges) beginWrite() {
	e.wrote.Acquire()
	e.read.Acquire()
}
