// Package semaphore has Dijkstra's semaphores and two weighted limiters.
//
//	type        order                 for
//	Weighted    FIFO                  bounding work and shedding load; replaces golang.org/x/sync/semaphore
//	Fair        least held first      the same, shared among tenants or other keys
//	Counting    overtaking for 1 ms   counting events or slots as fast as possible
//	Strong      FIFO                  the same, when order matters
//	Binary      FIFO                  a gate that is open or closed
//
// A call that takes a context returns nil if it took effect, and exactly ctx.Err() if
// the context ended first. A call whose context is already done always fails. If a
// context's Done has closed while its Err is nil, the error is context.Canceled. Misuse
// panics with a message that starts "semaphore:", and the semaphore still works after
// recover.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked, so the fake
// clock advances and synctest.Wait returns. As with a channel, a waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package semaphore

const pkg = "semaphore"

const (
	negativeValue = "semaphore: negative value"
	nilFunction   = "semaphore: nil function"
	overflow      = "semaphore: value would overflow"
)
