package grader

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/mutex"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// forks has each take the two forks that pick names, in that order, once she has one of the seats.
func forks(seats func(n int) int, pick func(i, n int) (first, second int)) task {
	return Philosophers(func(_ *explore.Program, n int) (pickUp, putDown func(int)) {
		seat, fork := semaphore.NewStrong(int64(seats(n))), make([]mutex.Mutex, n)
		pickUp = func(i int) {
			if seats(n) < n {
				seat.Wait()
			}
			first, second := pick(i, n)
			fork[first].Lock()
			fork[second].Lock()
		}
		putDown = func(i int) {
			first, second := pick(i, n)
			fork[first].Unlock()
			if fork[second].Unlock(); seats(n) < n {
				seat.Signal()
			}
		}
		return pickUp, putDown
	})
}

// neighbours is a monitor, in which she waits until neither neighbour eats. She then wakes those at the given offsets.
func neighbours(retest bool, wakes ...int) task {
	return Philosophers(func(_ *explore.Program, n int) (pickUp, putDown func(int)) {
		var m monitor.Monitor
		eats, turn := make([]bool, n), make([]*monitor.Cond, n)
		for i := range turn {
			turn[i] = m.NewCond()
		}
		pickUp = func(i int) {
			m.Enter()
			for first := true; (eats[(i+1)%n] || eats[(i+n-1)%n]) && (first || retest); first = false {
				turn[i].Wait()
			}
			eats[i] = true
			m.Exit()
		}
		putDown = func(i int) {
			m.Enter()
			eats[i] = false
			for _, d := range wakes {
				turn[(i+n+d)%n].Signal()
			}
			m.Exit()
		}
		return pickUp, putDown
	})
}

// bothOrNeither looks at the forks under a lock, again and again.
func bothOrNeither(_ *explore.Program, n int) (pickUp, putDown func(int)) {
	var mu mutex.Mutex
	taken := make([]bool, n)
	pickUp = func(i int) {
		mu.Lock()
		for taken[i] || taken[(i+1)%n] {
			mu.Unlock()
			mu.Lock()
		}
		taken[i], taken[(i+1)%n] = true, true
		mu.Unlock()
	}
	return pickUp, func(i int) { mu.Lock(); taken[i], taken[(i+1)%n] = false, false; mu.Unlock() }
}

func TestPhilosophers(t *testing.T) {
	passes(t, "polls under a lock", Philosophers(bothOrNeither))
	all := func(n int) int { return n }
	leftRight := func(i, n int) (int, int) { return i, (i + 1) % n }
	passes(t, "one seat too few", forks(func(n int) int { return n - 1 }, leftRight), "optional nobody starves: holds")
	passes(t, "the odd ones start on the right", forks(all, func(i, n int) (int, int) { return (i + i%2) % n, (i + 1 - i%2) % n }))
	passes(t, "a test of the neighbours", neighbours(true, -1, 1), "optional nobody starves: assertion failed", "starves: her neighbours")

	fails(t, "left then right", forks(all, leftRight), "no deadlock", "deadlock")
	fails(t, "one seat", forks(func(int) int { return 1 }, leftRight), "share no fork", "deadlock")
	fails(t, "a left neighbour of -1", forks(all, func(i, n int) (int, int) { return (i - 1) % n, i }), "neighbours", "panic")
	fails(t, "the wrong fork", forks(all, func(i, n int) (int, int) { return min(i, (i+2)%n), max(i, (i+2)%n) }), "neighbours", assertion)
	fails(t, "wakes one neighbour", neighbours(true, 1), "no deadlock", "deadlock")
	fails(t, "if under Mesa", neighbours(false, -1, 1), "neighbours", assertion)
	fails(t, "puts down and retries", Philosophers(func(p *explore.Program, n int) (pickUp, putDown func(int)) {
		taken := lesson.Array(p, "taken", n, false)
		return func(i int) {
			for {
				if !taken[i].Swap(true) {
					if !taken[(i+1)%n].Swap(true) {
						return
					}
					taken[i].Store(false)
				}
			}
		}, func(i int) { taken[i].Store(false); taken[(i+1)%n].Store(false) }
	}), "no deadlock", "livelock")
}
