// Package mutex has a cancellable mutual exclusion lock, a condition variable
// for it, a lock for each key of a set, and a call that the callers of a key share.
//
// [Mutex] and [Cond] replace sync.Mutex and sync.Cond by a change of import, and add
// waits that take a context:
//
//	if err := mu.LockContext(ctx); err != nil {
//		return err // the lock is not held
//	}
//	defer mu.Unlock()
//
// [Flight] replaces golang.org/x/sync/singleflight. Its callers can leave when their
// contexts end, while the shared call goes on for the rest.
//
// A call that takes a context returns nil if it took effect, and exactly ctx.Err() if
// it did not. A call whose context is already done always fails. If a context's Done
// has closed while its Err is nil, the error is context.Canceled. A context's Err
// and Done must not take the lock that the call waits for.
//
// Misuse panics with a message that starts "mutex:", and the lock still works after
// recover. Misuse that races with other calls may go unnoticed, and may corrupt the
// lock.
//
// Waits for a Mutex or a [Keyed] appear in the runtime's mutex profile.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package mutex

const pkg = "mutex"
