// Package spinlock has locks whose waiters poll until the lock is free, so an Unlock
// never has to wake anyone.
//
//	type      order                      waiters poll
//	TAS       none                       the lock word, by swapping it
//	CAS       none                       the lock word, by reading it
//	Ticket    FIFO                       one shared counter
//	MCS       FIFO                       a word each
//	Bounded   at most n-1 enter first    a flag each, and the lock word
//
// They suit critical sections of a few dozen nanoseconds that never block. None takes a
// context: a wait that needs a deadline belongs on a mutex.Mutex. The fair ones are
// slow with more goroutines than processors, because the next in line is often not
// running.
//
// A waiter spins, then yields, then sleeps for up to 1 ms at a time. So every lock
// makes progress on one processor, and uses little processor time when the holder
// stalls. In a [testing/synctest] bubble each of those sleeps costs a little real time.
//
// Any goroutine may unlock what another locked. Misuse panics with a message that
// starts "spinlock:", and the lock still works after recover.
package spinlock

const pkg = "spinlock"
