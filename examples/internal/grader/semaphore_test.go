package grader

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cerrojo-go/cerrojo/explore"
)

// exchanged makes a semaphore from a count and a lock, and the code that uses them.
func exchanged(wait, signal func(count number, lock, unlock func())) task {
	return Semaphore(func(p *explore.Program, initial int) (func(), func()) {
		count, taken := explore.NewVar(p, "count", initial), explore.NewVar(p, "taken", false)
		lock := func() {
			for taken.Swap(true) {
			}
		}
		unlock := func() { taken.Store(false) }
		return func() { wait(count, lock, unlock) }, func() { signal(count, lock, unlock) }
	})
}

func add(count number, n int) { count.Store(count.Load() + n) }

func tryAgain(count number, lock, unlock func()) {
	for {
		lock()
		if count.Load() > 0 {
			add(count, -1)
			unlock()
			return
		}
		unlock()
	}
}

func addOne(count number, lock, unlock func()) { lock(); add(count, 1); unlock() }

// inOneWord takes the count itself, and leaves -1 while it has it.
func inOneWord(p *explore.Program, initial int) (wait, signal func()) {
	count := explore.NewVar(p, "count", initial)
	seize := func() int {
		for {
			if n := count.Swap(-1); n >= 0 {
				return n
			}
		}
	}
	wait = func() {
		for {
			n := seize()
			count.Store(max(n-1, 0))
			if n > 0 {
				return
			}
		}
	}
	return wait, func() { count.Store(seize() + 1) }
}

func TestSemaphore(t *testing.T) {
	passes(t, "lock, test, unlock, try again", exchanged(tryAgain, addOne))
	passes(t, "the count is its own lock", Semaphore(inOneWord))
	passes(t, "the test is the loop's", exchanged(func(count number, lock, unlock func()) {
		lock()
		for count.Load() == 0 {
			unlock()
			lock()
		}
		add(count, -1)
		unlock()
	}, addOne))

	fails(t, "spins with the lock", exchanged(func(count number, lock, unlock func()) {
		lock()
		for count.Load() == 0 {
		}
		add(count, -1)
		unlock()
	}, addOne), "nobody is stuck", "livelock")
	fails(t, "tests before the lock", exchanged(func(count number, lock, unlock func()) {
		for count.Load() <= 0 {
		}
		lock()
		add(count, -1)
		unlock()
	}, addOne), "without a permit", assertion)
	unlocked := exchanged(tryAgain, func(count number, _, _ func()) { add(count, 1) })
	fails(t, "signals with no lock, and loses a permit", unlocked, "is lost", "livelock")
	fails(t, "signals with no lock, and gains one", unlocked, "without a permit", assertion)
	fails(t, "a binary one", exchanged(tryAgain, func(count number, lock, unlock func()) { lock(); count.Store(1); unlock() }), "is lost", "livelock")
}

func TestTheSemaphoreHasOnlyAnExchange(t *testing.T) {
	needExplore(t)
	out, status := grade(Semaphore(func(p *explore.Program, initial int) (func(), func()) {
		count := explore.NewVar(p, "count", initial)
		return func() { count.CompareAndSwap(1, 0) }, func() {}
	}))
	require.Equal(t, 1, status)
	require.Contains(t, out, "CompareAndSwap is not among the tools")
}
