// Package classic has the mutual exclusion algorithms that need only loads and
// stores. They are here to be read and run beside a textbook. In a program,
// use mutex.Mutex.
//
//	type       ids   a waiter is overtaken
//	Dekker     2     any number of times, but never starves
//	Peterson   2     once at most
//	Filter     n     any number of times, but never starves
//	Dijkstra   n     any number of times, and can starve
//	Knuth      n     2^(n-1) - 1 times at most
//	Bakery     n     n-1 times at most: first come, first served
//
// All of them assume that a load is never performed before an earlier store. Real
// processors break that assumption for plain variables, so every shared variable here
// is a sequentially consistent atomic.
//
// Each caller has an id from 0 to n-1, and only one goroutine at a time may use an id.
// Any goroutine may unlock for the id that holds the lock. A call panics if its id is
// out of range, locks twice, or unlocks a lock that it does not hold. It does so with a
// message that starts "classic:", and the lock still works after recover. n is at most
// 1,048,576. No lock may be copied after first use.
//
// Waiters spin, then yield, then sleep, as in package spinlock.
package classic

const pkg = "classic"

// The values of a flag.
const (
	down = iota
	up
)
