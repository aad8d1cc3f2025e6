// Package classic has the semaphores as the textbooks build them: a count and a FIFO
// queue, under a test-and-set lock. They are here to be read and run beside a textbook.
// In a program, use package semaphore.
//
//	type        value                                  in production
//	Semaphore   free permits, or minus the sleepers    semaphore.Strong
//	Binary      0 or 1                                 semaphore.Binary
//
// Any goroutine may signal. Misuse panics with a message that starts "classic:", and the
// semaphore still works after recover. None may be copied after first use.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked. A waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package classic
