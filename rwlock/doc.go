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
// On these four, queued writers are served in FIFO order. A running writer may overtake them as
// on a mutex.Mutex, for about 1 ms, but never overtakes readers that the table
// admits. When a waiting writer gives up, the readers that only it held back enter.
//
// Except on a ReaderPriority, do not take a read lock that you already hold: a
// writer that comes between the two waits for the first and blocks the second.
//
// The end of a write hold happens before any later lock of either kind returns,
// and an RUnlock happens before any later write lock or Upgrade returns. Readers
// are not ordered among themselves, so the race detector reports a write that is
// made under a read lock.
//
// Zero values are unlocked, and no lock may be copied after first use. Any
// goroutine may release what another acquired. A call that takes a context returns
// nil if it took effect, and exactly ctx.Err() if it did not; a context that is
// already done always fails. Misuse panics with a message that starts "rwlock:",
// and the lock still works after recover.
//
// Waits block durably in a [testing/synctest] bubble. As with a channel, a
// waiter and the goroutine that wakes it must be in the same bubble, or both
// outside.
package rwlock

const pkg = "rwlock"
