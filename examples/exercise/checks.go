package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
)

// An exercise is an answer, and what is asked of it.
type exercise struct {
	name, shows, hint string
	answer            any      // the student's function
	tools             []string // what it may use of the library
	// properties is told whether the answer may keep state in plain variables.
	properties func(plain bool) []lesson.Property
}

var (
	notLocks = []string{"semaphore", "monitor", "mailbox"}
	anyTool  = []string{"semaphore", "monitor", "mailbox", "mutex", "spinlock"}
)

func lockProperties(l problem.Lock) func(bool) []lesson.Property {
	return func(plain bool) []lesson.Property {
		l.Hidden = plain
		exclusion, progress, noStarvation, boundedWaiting := l.Properties()
		return []lesson.Property{exclusion, progress, noStarvation, boundedWaiting}
	}
}

func lock(f lesson.Protocol) exercise {
	return exercise{"lock", "A lock for two, in lock.go.",
		`Read a trace from the top: each line is one step. If two are inside, look for a test and a store
		with the other's steps between them. If one starves, look for what should make the other give way.`,
		f, notLocks, lockProperties(problem.ForTwo(f))}
}

func lockN(f func(*explore.Program, int) (enter, exit func(int))) exercise {
	return exercise{"lock-n", "A lock for n, in lockn.go.",
		`A waiter has to leave a mark that the others respect, such as a number or a flag. If the one who
		leaves picks the next, it must not always start looking at the same place.`,
		f, notLocks, lockProperties(problem.Lock{Make: f, N: 3})}
}

func buffer(f problem.Buffer) exercise {
	return exercise{"buffer", "The bounded buffer by semaphores, in buffer.go.",
		`Count the free slots with one semaphore and the items with another. Two producers can be past
		their wait at once. Never sleep while you hold what your waker needs.`,
		f, []string{"semaphore", "mutex.Mutex"}, func(bool) []lesson.Property { return f.Properties(1, 2, 3) }}
}

func monitorBuffer(f problem.Buffer) exercise {
	return exercise{"monitor", "The bounded buffer as a monitor, in monitor.go.",
		`Under Mesa another process can get in between a signal and the waiter, so test again after a wait.
		A deadlock usually means that a signal was left out, or woke the wrong kind of process.`,
		f, []string{"monitor"}, func(bool) []lesson.Property { return f.Properties(1, 2, 3) }}
}

type fourFunctions struct{ startRead, endRead, startWrite, endWrite func() }

func (f fourFunctions) RLock()   { f.startRead() }
func (f fourFunctions) RUnlock() { f.endRead() }
func (f fourFunctions) Lock()    { f.startWrite() }
func (f fourFunctions) Unlock()  { f.endWrite() }

func readers(f func(*explore.Program) (startRead, endRead, startWrite, endWrite func())) exercise {
	solution := problem.Readers(func(p *explore.Program) problem.RW {
		var l fourFunctions
		l.startRead, l.endRead, l.startWrite, l.endWrite = f(p)
		return l
	})
	return exercise{"readers", "Readers and writers, in readers.go.",
		`The first reader in shuts the writers out, and the last one out lets them in. That count is shared
		too. A waiting writer needs a way to stop new readers.`,
		f, anyTool, func(bool) []lesson.Property {
			ofReaders := solution.NoStarvation(false)
			ofReaders.Optional = true
			return append(solution.Properties(), solution.NoStarvation(true), ofReaders)
		}}
}

func philosophers(f problem.Table) exercise {
	return exercise{"philosophers", "The dining philosophers, in philosophers.go.",
		`A deadlock needs a circle of philosophers who each hold one fork and wait for the next. Make the
		circle impossible, but not by letting only one eat.`,
		f, anyTool, func(bool) []lesson.Property {
			exclusion, progress, concurrency := f.Properties()
			return []lesson.Property{exclusion, progress, concurrency}
		}}
}

var puzzle = problem.Puzzle{Letters: []string{"AD", "BE", "CF"}, Rules: []string{"AB", "AC", "BD", "CD", "EF"}}

func order(f func(*explore.Program) (p1, p2, p3 func(say func(string)))) exercise {
	return exercise{"order", "An ordering puzzle, in order.go.",
		`For each rule, signal right after the earlier letter and wait right before the later one. If two
		rules share a semaphore, a signal can go to the wrong process.`,
		f, []string{"semaphore"}, func(bool) []lesson.Property {
			return puzzle.Properties(func(p *explore.Program) []func(func(string)) {
				p1, p2, p3 := f(p)
				return []func(func(string)){p1, p2, p3}
			})
		}}
}

func barrier(f problem.Barrier) exercise {
	return exercise{"barrier", "A barrier that can be used again, in barrier.go.",
		`The last to arrive lets the others go. A quick process must not be able to use, in the next round,
		what was meant for a slow one in this round.`,
		f, anyTool, func(bool) []lesson.Property { return f.Properties() }}
}
