// Package classic has the two solutions of Courtois, Heymans and Parnas's "Concurrent control
// with readers and writers" (1971), on the semaphore of semaphore/classic and with the
// paper's names. They are here to be read and run beside a textbook. In a program, use
// package rwlock.
//
//	type           who can starve   in production
//	ReadersFirst   writers          rwlock.ReaderPriority
//	WritersFirst   readers          rwlock.WriterPriority
//
// The zero values are unlocked. No lock is reentrant, and none may be copied after first use.
// Any goroutine may unlock. Misuse panics with a message that starts "classic:", and the
// lock still works after recover.
//
// Each Unlock happens before the next Lock or RLock returns, and each RUnlock before
// the next Lock returns. The race detector is shown those edges and no others, so it reports two
// goroutines that write under a read lock.
//
// In a [testing/synctest] bubble, a waiting goroutine counts as blocked. A waiter and the
// goroutine that wakes it must be in the same bubble, or both outside any bubble.
package classic
