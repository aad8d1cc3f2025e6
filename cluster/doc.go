// Package cluster has a mutex, a reader-writer lock, a weighted semaphore and a
// cyclic barrier that hold across processes, on etcd.
//
// [Open] a [Session] on an etcd client, and ask it for a primitive by name. The three
// locks are FIFO, and goroutines of one process exclude each other as those of
// different processes do. Each acquisition returns a [Hold]. [Session.Claims] tells who
// holds a name and who waits, and [Session.WatchHolders] follows the holder as it
// changes, so a mutex can serve as a leader election.
//
// A call that takes a context returns nil if it took effect, and exactly ctx.Err() if
// the context ended first. A call whose context is already done always fails. If a
// context's Done has closed while its Err is nil, the error is context.Canceled. Calls
// retry through lost connections and changes of leader for as long as the context and
// the session's lease last. Misuse panics with a message that starts "cluster:".
//
// A lease cannot stop a process that is paused, and wakes up believing that it
// still holds a lock. Guard what matters with [Hold.Token] or [Hold.Held].
// docs/cluster.md explains that, and has the guarantees, a runbook and the keys' layout.
package cluster

import "errors"

var (
	// ErrBusy is the error of a Try call that would have to wait.
	ErrBusy = errors.New("cluster: busy")
	// ErrTooLarge is the error of a request for more than a semaphore's whole size.
	ErrTooLarge = errors.New("cluster: request is larger than the size")
	// ErrMismatch matches the error of a call on a name that is in use as another
	// kind of primitive, or with another size.
	ErrMismatch = errors.New("cluster: the name is in use in another way")
	// ErrLost means that the session's lease may have expired, or that a key of the
	// call has been deleted, by hand or by a restore. Later calls start afresh, with a
	// new lease if need be.
	ErrLost = errors.New("cluster: the lease or the key may have been lost")
	// ErrBroken is the error of a barrier at which a party has died or given up.
	ErrBroken = errors.New("cluster: the barrier is broken")
	// ErrClosed is the error of a call on a session that has been closed, or whose
	// etcd client has.
	ErrClosed = errors.New("cluster: the session is closed")
)
