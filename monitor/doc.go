// Package monitor has monitors under each of the classic signalling disciplines,
// automatic signalling, and conditional critical regions.
//
// A [Region] is the simplest to use: say what you wait for, and never signal. A
// [Monitor] adds conditions ([Cond]), ranked waits and invariants.
//
// Whoever gives a monitor up passes it to the first there is of:
//
//  1. the goroutine that it has signalled (not under [Mesa]);
//  2. a [Hoare] signaller, in the urgent queue;
//  3. a call of [Monitor.Await] whose predicate holds;
//  4. the entry queue, which cancelled waiters join at the back.
//
// Each of these is FIFO. Under Mesa a running goroutine may overtake the entry
// queue for about 1 ms, as on a mutex.Mutex.
//
// A call that takes a context returns nil if it took effect, and exactly
// ctx.Err() if it did not. A context that is already done always fails. Misuse
// panics with a message that starts "monitor:", and the monitor still works after
// recover. Monitors are not reentrant, and none may be copied after first use.
//
// A predicate runs inside the monitor, but often on another goroutine. It must
// depend only on what the monitor guards, and must not block, call back in or end
// its goroutine. Its panic is raised in the goroutine that waits for it.
//
// Waits block durably in a [testing/synctest] bubble. As with a channel, a
// waiter and the goroutine that wakes it must be in the same bubble, or both
// outside.
package monitor

const pkg = "monitor"
