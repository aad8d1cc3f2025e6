// Command exercise grades your answers to nine exercises. Each has a file here, with its
// statement and a function to fill in. The exit status is 0 only if every required property passes.
//
// These rules hold for all of them.
//
//   - The grader starts the processes, and calls your function afresh for each schedule. Make all
//     your state inside it. You may add functions, types and constants, but no package-level variable.
//   - A shared variable is an explore.Var, from explore.NewVar or lesson.Array. It has Load, Store, Swap,
//     CompareAndSwap and Update. Each call is atomic, and other processes can run between two calls.
//   - A plain variable is fine if it is only read, if only one process uses it, or if a lock, a semaphore
//     or a monitor protects it. Otherwise it is a data race, and fails.
//   - Besides the tools that a statement lists, you may use atomicx, lesson.Named, p.Yield, and the standard
//     packages that only compute, such as fmt, slices, container/list and context (for context.Background).
//     You may not use sync, sync/atomic, time, math/rand, channels, go, or p.Go and its like.
//   - "Semaphores" are the packages semaphore and semaphore/classic, "monitors" are monitor and
//     monitor/classic, and "locks" are mutex, spinlock and spinlock/classic.
//   - Any process may be slow, but one that stays able to run does run. That is weak fairness, and it
//     does not promise that a process which spins ever looks at the right moment.
//   - A loop that waits must not count its rounds in a Var, or take a new ticket in each: no search of it would end.
//   - Do not range over a map, whose order differs from run to run.
package main

import (
	"os"

	"github.com/cerrojo-go/cerrojo/examples/internal/grader"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// todo marks where your code goes. It does nothing.
func todo(...int) {}

func main() {
	os.Exit(exercise.Run(os.Args[1:], os.Stdout,
		grader.Lock(myLock), grader.LockN(myLockN), grader.Buffer(myBuffer), grader.Monitor(myMonitor), grader.Readers(myReaders),
		grader.Philosophers(myPhilosophers), grader.Order(myOrder), grader.Barrier(myBarrier), grader.Semaphore(myWaitAndSignal),
	))
}
