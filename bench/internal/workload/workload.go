// Package workload runs one lock under one workload and counts what got done.
//
// Every lock has its own copy of the loop, in which it is called directly, as its
// users would call it. An interface or a type parameter would stop the inlining
// of fast paths, and hide differences of a few nanoseconds.
package workload

import (
	"context"
	"sync"
	"time"
)

// A Holder is what a goroutine does while it holds the lock.
type Holder string

// The holders.
const (
	Busy      Holder = "busy"      // it computes
	Yields    Holder = "yield"     // it computes, and then gives up its processor
	Sometimes Holder = "sometimes" // it computes, and yields once in yieldOdds sections
	Sleeps    Holder = "sleep"     // it sleeps
	Calls     Holder = "call"      // it computes, and then waits for another goroutine's reply
	Writes    Holder = "write"     // it computes, and then writes to a file
)

const yieldOdds = 8

// MaxLines is the most cache lines that a section can touch.
const MaxLines = 8

// MaxBackground is the most goroutines that may only compute.
const MaxBackground = 64

// A Spec describes a workload.
type Spec struct {
	Goroutines      int
	Inside, Outside time.Duration // the work in and between sections
	Vary            bool          // each of those is drawn anew, from half to one and a half times its length
	Lines           int           // the shared cache lines that a section touches
	Holder          Holder
	Permits         int     // the size of a semaphore, or the capacity of a queue
	Keys            int     // how many keys a keyed lock is used with
	Reads           float64 // the share of reads on a reader-writer lock
	Background      int     // goroutines that only compute
	Threads         bool    // each goroutine is locked to a thread of its own
	Relay           bool    // each goroutine has a partner that releases for it
	Sections        Sections
}

// A Lock is one contestant.
type Lock struct {
	Name string
	// New makes a fresh lock, and returns the loop that each goroutine runs on it.
	New func(*Setup) Loop
	// Locker, if set, makes the same lock to be called through an interface, as Spec.Relay needs.
	Locker func(*Setup) sync.Locker

	exclusive bool          // its shared mode, if it has one, is not to be used
	forReads  bool          // it has no shared mode, and is held for reads as for writes
	keyed     bool          // it runs with Spec.Keys keys; the others have one
	patience  time.Duration // if set, a run that makes no progress for so long has hung
}

// A Setup is what New is told, and what it tells.
type Setup struct {
	Spec
	// Sharers is the most goroutines that may be in Worker.Share at once, or 0 for any.
	Sharers int
	// Verify, if set, reports whether the lock is as it should be after ops operations.
	Verify func(ops int64) bool

	ctx context.Context // one that could be cancelled, and is not
}

// A Loop is what one goroutine does, until Next returns false.
type Loop func(w *Worker)
