// Package lockgraph is the deadlock detector. Each lock has a [Node], and tells it
// what it is about to do:
//
//	if lockgraph.Enabled {
//		defer l.node.Want(ctx, lockgraph.Write).End(&err)
//	}
//
// Without -tags deadlock a Node is empty and those lines are not compiled.
//
// A wish is a goroutine's intent to take a lock. It is recorded before the goroutine
// asks for the lock. A hold is recorded after the lock has been acquired, and erased
// before the lock is released. So whoever the graph shows as holding a lock does hold
// it, and a cycle in the graph is a real one.
//
// The graph is reachable from a global, so it must point to nothing of the user's: no
// lock, key or channel. Go's leak profile would otherwise see such a thing as
// reachable, and conclude that a goroutine blocked on it can still be woken.
package lockgraph

import (
	"runtime"
	"time"
)

// A Mode is a way to hold a lock.
type Mode uint8

// The modes.
const (
	Write Mode = iota
	// Read also waits for a writer who only waits.
	Read
	// EagerRead waits only for a writer who holds.
	EagerRead
	// Upgrade is Write for a goroutine that reads already.
	Upgrade
)

// A Kind is a sort of finding. Package deadlock describes them.
type Kind int

// The kinds.
const (
	Cycle Kind = iota + 1
	Relock
	NestedRead
	Order
	Stuck
)

// A Check is a set of the checks that are off by default. Package deadlock describes them.
type Check uint

// The checks.
const (
	Classes Check = 1 << iota
	Permits
	Holds
)

// A Step is one goroutine that holds one lock and wants another.
type Step struct {
	Goroutine        uint64
	Holds, Wants     string
	HeldAt, WantedAt []runtime.Frame
	State            string // of a holder in a Stuck report, as is NowAt
	NowAt            []runtime.Frame
	Detail
}

// A Detail is the part of a Step that users see only in its text and its graph.
type Detail struct {
	Queued  bool          // it holds only a writer's place in the queue
	Class   bool          // Holds and Wants name classes
	GaveUp  bool          // the waiter of a Stuck report waits no longer
	Age     time.Duration // of the hold, or of the oldest permit; 0 if it was not timed
	Permits int64         // how many of a semaphore's are out from this place
	Guessed bool          // it was not clear whose permits some release gave back
}

// The states of a holder that are not the runtime's own words.
const (
	ended   = "ended"
	unknown = "unknown"
)

// A Report is one finding. Package deadlock describes its steps.
type Report struct {
	Kind  Kind
	Steps []Step
}
