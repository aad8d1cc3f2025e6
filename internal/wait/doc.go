// Package wait is where every primitive spins, queues, parks and wakes. docs/design.md has
// the reasons, and a picture of a waiter's states.
//
// A primitive keeps a [Guard] and any number of queues ([List], [Ranked]) of
// [Waiter]. A wait goes:
//
//	w := waiters.New(ctx)
//	guard.Lock()
//	// Make releases take their slow path, look once more, then:
//	list.Push(w)
//	guard.Unlock()
//	if !w.Park() {
//		w.Withdraw(&guard, settle)
//	}
//	return w.End()
//
// and a release:
//
//	var b wait.Batch
//	guard.Lock()
//	if w := list.Live(); w != nil {
//		w.Grant(&b)
//	}
//	guard.Unlock()
//	b.Wake()
//
// To settle is to serve whoever can be served now. A primitive does that under the guard
// after any change that may let its queue move.
//
// Three rules make this safe.
//
//   - A waiter's outcome is decided once, under the guard. Whichever of a grant and
//     a cancellation gets there first wins, and the other finds that it has lost.
//   - At most one wake-up is on its way to a waiter, which takes it before it is
//     reused. So a late wake-up never reaches the wrong wait.
//   - Whoever serves a context looks at the resource first, at the context
//     second, and takes last. So a context that was done before a release never
//     gets what that release gave up.
//
// The policies are built on that, and each keeps its own state. [Spinner] spins before a
// wait, [Gate] allows barging for a bounded time, and [Convoy] keeps FIFO handoffs from
// slowing a lock down. [Backoff] is for those who poll and never queue.
package wait
