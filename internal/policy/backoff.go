package policy

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

// A Backoff paces a loop that polls and never queues: it spins, then yields, then sleeps.
type Backoff struct {
	_      cpu.NoCopy
	yields uint16
	spin   uint16        // the next spin, in nanoseconds
	mark   uint32        // what Watch saw last
	since  time.Duration // when the yielding began
	looked time.Duration // the last look at the clock
	sleep  time.Duration // the next sleep, once they have begun
}

// Wait waits once.
func (b *Backoff) Wait() {
	switch {
	case cpu.Exploring && cpu.Retry(&b.mark):
	case b.sleep > 0:
		cpu.Sleep(b.sleep)
		b.sleep = min(2*b.sleep, maxSleep)
	case b.yields == 0 && time.Duration(b.spin) < cpu.Stall && cpu.Procs() > 1:
		b.spin = max(b.spin, uint16(firstPoll))
		cpu.Spin(time.Duration(b.spin))
		b.spin *= 2
	default:
		b.yield()
	}
}

func (b *Backoff) yield() {
	if b.yields == 0 {
		b.spin, b.since = uint16(cpu.Stall), cpu.Now()
		b.looked = b.since
	}
	cpu.YieldAgain(&b.mark, int(b.yields))
	b.yields = b.yields%yieldsPerLook + 1
	if b.yields == yieldsPerLook {
		// A clock that has not moved is a bubble's, and moves only if we sleep.
		now := cpu.Now()
		if now <= b.looked || now-b.since >= 2*maxSleep {
			b.sleep = minSleep
		}
		b.looked = now
	}
}

// Compete is Wait for a lock that goes to whoever comes first. It skips the shortest spins, since
// each look takes the cache line from a holder who could have gone on.
func (b *Backoff) Compete() {
	b.spin = max(b.spin, uint16(cpu.RoundTrip))
	b.Wait()
}

// Watch is Wait for a queue. progress is a word that changes as the queue moves,
// and while it does the caller stays awake for its turn. It is not read until
// the spinning is over.
func (b *Backoff) Watch(progress *cpu.Word) {
	if b.yields > 0 {
		if mark := progress.Load(); mark != b.mark {
			b.mark, b.yields, b.sleep = mark, 0, 0
		}
	}
	b.Wait()
}

// Reset starts again from the shortest wait.
func (b *Backoff) Reset() { b.spin, b.yields, b.sleep = 0, 0, 0 }
