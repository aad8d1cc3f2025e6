package wait

import (
	"time"

	"github.com/cerrojo-go/cerrojo/internal/cpu"
)

const (
	firstSpin  = 16 * time.Nanosecond
	raceStep   = 4  // 256 ns: about what a cache line takes to go to another core and back
	spinSteps  = 8  // each twice as long as the last: 4 µs in all
	yieldSteps = 32 // yields between two looks at the clock
	minSleep   = 16 * time.Microsecond
	maxSleep   = time.Millisecond
	// yieldFor outlasts a sleep. Otherwise the waiters of a FIFO lock would
	// fall asleep while waiting for one who sleeps, and never all be awake again.
	yieldFor = 2 * maxSleep
)

// A Backoff paces a polling loop: it spins, then yields, then sleeps.
type Backoff struct {
	_      cpu.NoCopy
	step   uint32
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
	case !b.spin():
		b.yield()
	}
}

// Yield is Wait for a caller who waits for a goroutine that can run. It neither spins nor sleeps.
func (b *Backoff) Yield() {
	if !cpu.Exploring || !cpu.Retry(&b.mark) {
		cpu.YieldAgain(0)
	}
}

// Compete is Wait for a lock that goes to whoever comes first. It skips the shortest spins, since
// each look takes the cache line from a holder who could have gone on.
func (b *Backoff) Compete() {
	b.step = max(b.step, raceStep)
	b.Wait()
}

// spin waits once, or returns false if the spinning is over.
func (b *Backoff) spin() bool {
	if b.step >= spinSteps || cpu.Procs() == 1 {
		return false
	}
	cpu.Spin(firstSpin << b.step)
	b.step++
	return true
}

func (b *Backoff) yield() {
	if b.step <= spinSteps {
		b.step, b.since = spinSteps, cpu.Now()
		b.looked = b.since
	}
	cpu.YieldAgain(int(b.step - spinSteps))
	if b.step++; (b.step-spinSteps)%yieldSteps == 0 {
		// A clock that has not moved is a bubble's, and moves only if we sleep.
		now := cpu.Now()
		if now <= b.looked || now-b.since >= yieldFor {
			b.sleep = minSleep
		}
		b.looked = now
	}
}

// Watch is Wait for a queue. progress is a word that changes as the queue moves,
// and while it does the caller stays awake for its turn. It is not read until
// the spinning is over.
func (b *Backoff) Watch(progress *cpu.Word) {
	if b.step > spinSteps {
		if mark := progress.Load(); mark != b.mark {
			b.mark, b.step, b.sleep = mark, spinSteps, 0
		}
	}
	b.Wait()
}

// Reset starts again from the shortest wait.
func (b *Backoff) Reset() { b.step, b.sleep = 0, 0 }
