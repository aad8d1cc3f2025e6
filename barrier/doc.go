// Package barrier has places where goroutines wait for each other.
//
//	Cyclic     a fixed number of parties meet round after round; a failure of one reaches all
//	Phaser     parties come and go, and may arrive without waiting
//	Latch      opens once, after a number of events
//	WaitGroup  a sync.WaitGroup whose wait takes a context, and may race with Add
//
// A party is one of the goroutines that take part. A call whose context is already done
// always fails, with exactly ctx.Err(). If a context's Done has closed while its Err is
// nil, the error is context.Canceled. Misuse panics with a message that starts
// "barrier:", and the barrier still works after recover. No barrier may be copied after
// first use.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package barrier

import (
	"github.com/cerrojo-go/cerrojo/internal/cpu"
	"github.com/cerrojo-go/cerrojo/internal/policy"
	"github.com/cerrojo-go/cerrojo/internal/wait"
)

const pkg = "barrier"

// fits reports whether all parties can run at once. If not, a party that spins
// may be keeping the one that it waits for from its processor.
func fits(parties int) bool { return parties <= cpu.Procs() }

// Each waiter has the number of the phase or round that it waits for, or a WaitGroup's ticket.
var waiters wait.Waiters[uint64]

// spinUntil spins until word is want, and reports whether that came in time.
func spinUntil(word *cpu.Uint64, want uint64) bool {
	for spin := policy.Spin(word); word.Load() != want; {
		if !spin.Pause() {
			return false
		}
	}
	return true
}
