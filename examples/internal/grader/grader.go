// Package grader says what each exercise of examples/exercise asks of its answer. It is apart
// from the answers, so that its names cannot clash with a student's.
package grader

import (
	"slices"

	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// The tools. The statements list them too.
var (
	variables  = []string{"examples/internal/lesson"}
	semaphores = slices.Concat(variables, []string{"semaphore", "semaphore/classic"})
	monitors   = slices.Concat(variables, []string{"monitor", "monitor/classic"})
	notLocks   = slices.Concat(semaphores, monitors, []string{"mailbox"})
	anyTool    = slices.Concat(notLocks, []string{"mutex", "spinlock", "spinlock/classic"})
)

func all(properties ...exercise.Property) []exercise.Property { return properties }

func optional(p exercise.Property) exercise.Property {
	p.Optional = true
	return p
}

// Lock is the exercise of lock.go.
func Lock(f func(*explore.Program) (enter, exit func(int))) exercise.Exercise {
	return exercise.Exercise{
		Name: "lock", Title: "A lock for two, in lock.go.",
		Hint: `Read a trace from the top: each line is one step. If two are inside, look for a test and a store
		with the other's steps between them. If one starves, look for what should make the other give way.`,
		Answer: f, Tools: notLocks, Properties: all(problem.ForTwo(f).Properties()),
	}
}

// LockN is the exercise of lockn.go.
func LockN(f func(*explore.Program, int) (enter, exit func(int))) exercise.Exercise {
	return exercise.Exercise{
		Name: "lock-n", Title: "A lock for n, in lockn.go.",
		Hint: `A waiter has to leave a mark that the others respect, such as a number or a flag. If the one who
		leaves picks the next, it must not always start looking at the same place.`,
		Answer: f, Tools: notLocks, Properties: all(problem.Lock{Make: f, N: 3}.Properties()),
	}
}

// Semaphore is the exercise of semaphore.go.
func Semaphore(f problem.Semaphore) exercise.Exercise {
	return exercise.Exercise{
		Name: "semaphore", Title: "Wait and signal from an atomic exchange, in semaphore.go.",
		Hint: `The exchange makes a lock, and the lock protects the count. The test and the decrement belong in one
		critical section. Whoever waits for a signal must not keep the signaller out.`,
		Answer: f, Tools: variables, Without: []string{"CompareAndSwap", "Update", "Add", "StoreMax", "StoreMin"}, Properties: f.Properties(),
	}
}

// Buffer is the exercise of buffer.go.
func Buffer(f problem.Buffer) exercise.Exercise {
	return exercise.Exercise{
		Name: "buffer", Title: "The bounded buffer by semaphores, in buffer.go.",
		Hint: `Count the free slots with one semaphore and the items with another. Two producers can be past
		their wait at once. Never sleep while you hold what your waker needs.`,
		Answer: f, Tools: slices.Concat(semaphores, []string{"mutex.Mutex"}), Properties: f.Properties(1, 2, 3),
	}
}

type (
	sized   = func(p *explore.Program, size int) (put func(int), take func() int)
	oneSlot = func(p *explore.Program) (put func(int), take func() int)
)

// Monitor is the exercise of monitor.go. An answer that takes no size is a buffer for one item.
func Monitor[F sized | oneSlot](f F) exercise.Exercise {
	e := exercise.Exercise{
		Name: "monitor", Title: "The bounded buffer as a monitor, in monitor.go.",
		Hint: `Under Mesa another process can get in between a signal and the waiter, so test again after a wait.
		A deadlock usually means that a signal was left out, or woke the wrong kind of process.`,
		Answer: f, Tools: monitors,
	}
	switch f := e.Answer.(type) {
	case sized:
		e.Properties = problem.Buffer(f).Properties(1, 2, 3)
	case oneSlot:
		e.Title = "A buffer for one item as a monitor, in monitor.go."
		e.Properties = problem.Buffer(func(p *explore.Program, _ int) (func(int), func() int) { return f(p) }).Properties(1)
	}
	return e
}

type fourFunctions struct{ startRead, endRead, startWrite, endWrite func() }

func (f fourFunctions) RLock()   { f.startRead() }
func (f fourFunctions) RUnlock() { f.endRead() }
func (f fourFunctions) Lock()    { f.startWrite() }
func (f fourFunctions) Unlock()  { f.endWrite() }

// Readers is the exercise of readers.go.
func Readers(f func(*explore.Program) (startRead, endRead, startWrite, endWrite func())) exercise.Exercise {
	solution := problem.Readers(func(p *explore.Program) problem.RW {
		var l fourFunctions
		l.startRead, l.endRead, l.startWrite, l.endWrite = f(p)
		return l
	})
	return exercise.Exercise{
		Name: "readers", Title: "Readers and writers, in readers.go.",
		Hint: `The first reader in shuts the writers out, and the last one out lets them in. That count is shared
		too. A waiting writer needs a way to stop new readers.`,
		Answer: f, Tools: anyTool,
		Properties: append(solution.Properties(), solution.Sleeping(), solution.NoStarvation(true), optional(solution.NoStarvation(false))),
	}
}

// Philosophers is the exercise of philosophers.go.
func Philosophers(f problem.Table) exercise.Exercise {
	return exercise.Exercise{
		Name: "philosophers", Title: "The dining philosophers, in philosophers.go.",
		Hint: `A deadlock needs a circle of philosophers who each hold one fork and wait for the next. Make the
		circle impossible, but not by letting only one eat.`,
		Answer: f, Tools: anyTool, Properties: append(all(f.Properties()), optional(f.NoStarvation())),
	}
}

var puzzle = problem.Puzzle{Letters: []string{"AD", "BE", "CF"}, Rules: []string{"AB", "AC", "BD", "CD", "EF"}}

// Order is the exercise of order.go.
func Order(f func(*explore.Program) (p1, p2, p3 func(say func(string)))) exercise.Exercise {
	return exercise.Exercise{
		Name: "order", Title: "An ordering puzzle, in order.go.",
		Hint: `For each rule, signal right after the earlier letter and wait right before the later one. If two
		rules share a semaphore, a signal can go to the wrong process.`,
		Answer: f, Tools: semaphores, Properties: puzzle.Properties(func(p *explore.Program) []func(func(string)) {
			p1, p2, p3 := f(p)
			return []func(func(string)){p1, p2, p3}
		}),
	}
}

// Barrier is the exercise of barrier.go.
func Barrier(f problem.Barrier) exercise.Exercise {
	return exercise.Exercise{
		Name: "barrier", Title: "A barrier that can be used again, in barrier.go.",
		Hint: `The last to arrive lets the others go. A quick process must not be able to use, in the next round,
		what was meant for a slow one in this round.`,
		Answer: f, Tools: anyTool, Properties: f.Properties(),
	}
}
