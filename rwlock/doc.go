// Package rwlock has reader-writer locks whose waits can be cancelled.
//
// [RWMutex] is the one to start with, and replaces sync.RWMutex by a change of import.
// [Keyed] is an RWMutex for each key. [Seq] guards a small value that is read very often.
//
// Four more types promise who goes first:
//
//	type             a new reader waits when   a writer's Unlock admits       can starve
//	PhaseFair        a writer holds or waits   queued readers, else a writer  nobody
//	Sharded          as PhaseFair              as PhaseFair                   nobody
//	ReaderPriority   a writer holds            queued readers, else a writer  writers
//	WriterPriority   a writer holds or waits   a writer, else queued readers  readers
//
// On these four, queued writers are served in FIFO order. A running writer may overtake
// those writers for about 1 ms, with the same bound as on a mutex.Mutex, but it never
// overtakes readers whose turn it is according to the table. When a waiting writer is
// cancelled, any readers that were waiting only because of it get the lock.
//
// Except on a ReaderPriority, do not take a read lock that you already hold: a
// writer that comes between the two waits for the first and blocks the second.
//
// The end of a write hold happens before any later lock of either kind returns, and an
// RUnlock happens before any later write lock or Upgrade returns. There is no
// happens-before edge between two readers, so the race detector reports a write that is
// made under a read lock. Waits for these locks appear in the runtime's mutex profile.
//
// A lock can count 2^29 readers inside it, and an RWMutex or a key 2^25 - 1 who wait.
// One more waiting reader panics.
//
// Zero values are unlocked, and no lock may be copied after first use. Any goroutine
// may release what another acquired. A call that takes a context returns nil if it took
// effect, and exactly ctx.Err() if it did not. A call whose context is already done
// always fails. If a context's Done has closed while its Err is nil, the error is
// context.Canceled. A context's Err and Done must not take the lock that the call waits
// for, not even to read. Misuse panics with a message that starts "rwlock:", and the lock
// still works after recover.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package rwlock

const pkg = "rwlock"
