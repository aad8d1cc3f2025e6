// Package monitor has monitors under each of the classic signalling disciplines,
// automatic signalling, and conditional critical regions.
//
// A monitor is a lock that also lets its holder wait for a condition. A goroutine that
// holds it is said to be inside. A [Region] is the simplest to use: say what you wait
// for, and never signal. A [Monitor] adds conditions ([Cond]), ranked waits and
// invariants.
//
// When a goroutine gives a monitor up, by leaving or by waiting, the monitor goes to
// the first of these that exists:
//
//  1. the goroutine that it has signalled (not under [Mesa]);
//  2. a [Hoare] signaller that waits to get the monitor back (the urgent queue);
//  3. a call of [Monitor.Await] whose predicate holds;
//  4. the entry queue, which cancelled waiters join at the back.
//
// Each of these is FIFO. Under Mesa a running goroutine may overtake the entry queue
// for about 1 ms, with the same bound as on a mutex.Mutex. Waits to enter appear in the
// runtime's mutex profile.
//
// A call that takes a context returns nil if it took effect, and exactly ctx.Err() if
// it did not. A call whose context is already done always fails. If a context's Done
// has closed while its Err is nil, the error is context.Canceled. A context's Err and
// Done must not enter the monitor. Misuse panics with a
// message that starts "monitor:", and the monitor still works after recover. Monitors
// are not reentrant, and none may be copied after first use.
//
// A predicate runs inside the monitor, but often on another goroutine. It must depend
// only on what the monitor guards, and must not block, call the monitor's methods, or
// end its goroutine. If it panics, the panic is raised in the goroutine that is waiting
// for that predicate.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package monitor

const pkg = "monitor"
