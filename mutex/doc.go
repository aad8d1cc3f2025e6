// Package mutex has a cancellable mutual exclusion lock, a condition variable
// for it, and a lock for each key of a set.
//
// [Mutex] and [Cond] replace their namesakes in package sync by a change of
// type. A call that takes a context returns nil if it took effect, and exactly
// ctx.Err() if it did not. A context that is already done always fails. Misuse
// panics with a message that starts "mutex:", and the lock still works after
// recover. Misuse that races with other calls may go unnoticed, and do harm.
//
// Waits block durably in a [testing/synctest] bubble. As with a channel, a
// waiter and the goroutine that wakes it must be in the same bubble, or both
// outside.
package mutex

const pkg = "mutex"
