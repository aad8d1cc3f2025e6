// Package classic has the monitor of Hoare's "Monitors: an operating system structuring
// concept" (1974), built as that paper builds it, on the semaphore of semaphore/classic. It is
// here to be read and run beside a textbook. In a program, use package monitor.
//
// The right to be inside passes from goroutine to goroutine as a signal on one of three
// kinds of semaphore:
//
//	semaphore   who sleeps on it                            Silberschatz's name
//	condsem     those who wait for a condition              x_sem
//	urgent      signallers, who have given the monitor up   next
//	mutex       newcomers                                   mutex
//
// Each semaphore is FIFO. But a goroutine lets the next one in just before it sleeps, so that one
// can overtake it on the way to condsem or urgent. monitor.Hoare has no such gap.
//
// A monitor is not reentrant, and neither type may be copied after first use. Any goroutine
// may act for the one inside. Misuse panics with a message that starts "classic:", and the
// monitor still works after recover.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked. A waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package classic
