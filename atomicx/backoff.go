package atomicx

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
)

// A Backoff paces a loop that polls for another goroutine's work. Choose it when that
// goroutine cannot wake you. It spins at first, then yields, and after about 2 ms it
// sleeps, so the loop makes progress on one processor and uses little processor time
// when the wait is long.
//
// A Backoff belongs to one goroutine. It creates no happens-before edge, and gives no
// fairness among the goroutines that poll.
type Backoff struct {
	b policy.Backoff
}

// Wait pauses before the next poll, by spinning, yielding or sleeping. It never asks to
// sleep for more than 1 ms.
func (b *Backoff) Wait() {
	if cpu.Exploring && cpu.Controlled() {
		return // the scheduler must not trust a user's loop as it trusts the library's
	}
	b.b.Wait()
}

// Reset goes back to the shortest wait. Call it after progress.
func (b *Backoff) Reset() { b.b.Reset() }
