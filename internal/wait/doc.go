// Package wait is how every primitive queues, parks and wakes. When to do so is for package
// policy to say. docs/design.md has a picture of a waiter's states.
//
// A primitive keeps a [Guard] and any number of queues ([List], [Ranked]) of [Waiter]. A wait is on
// the left, and a release on the right:
//
//	w := waiters.New(ctx)               var batch wait.Batch
//	guard.Lock()                        guard.Lock()
//	// Send releases down their slow    if w := list.Live(); w != nil {
//	// path, look once more, and then:      w.Grant(&batch)
//	list.Push(w)                        }
//	guard.Unlock()                      guard.Unlock()
//	if !w.Park() {                      batch.Wake()
//	    w.Withdraw(&guard, settle)
//	}
//	return w.End()
//
// To settle is to serve whoever can be served now. A primitive does that under the guard
// after any change that may let its queue move.
//
// Three rules make this safe.
//
//   - A waiter's outcome is decided once, under the guard. If a grant and a
//     cancellation race, the first to get the guard wins, and the other has no effect.
//   - At most one wake-up is on its way to a Waiter, and it is consumed before the
//     Waiter is reused. So a late wake-up never reaches the wrong wait.
//   - Code that acquires for a call checks that the resource is free, then checks that
//     the call's context is not done, and only then takes the resource. So a call whose
//     context was done before a release never gets what that release freed.
//
// A context's methods are the user's code. They are never called under a guard, or while a panic
// in them would lose anything: see [Watch].
package wait
