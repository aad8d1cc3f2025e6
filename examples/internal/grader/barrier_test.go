package grader

import (
	"testing"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/monitor"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// turnstiles has the last to arrive signal for all, at each of so many turnstiles in a row.
func turnstiles(count int, atomic bool) task {
	return Barrier(func(p *explore.Program, n int) func(int) {
		arrived, gates := lesson.Array(p, "arrived", count, 0), make([]semaphore.Strong, count)
		return func(int) {
			for k := range gates {
				now := 0
				if atomic {
					now = arrived[k].Update(lesson.Plus(1))
				} else {
					now = arrived[k].Load() + 1
					arrived[k].Store(now)
				}
				if now < n {
					gates[k].Wait()
					continue
				}
				arrived[k].Store(0)
				for range n - 1 {
					gates[k].Signal()
				}
			}
		}
	})
}

// spinning has the last to arrive do the given things while the others watch the sense.
func spinning(release func(count number, sense boolean, mine bool)) task {
	return Barrier(func(p *explore.Program, n int) func(int) {
		count, sense := explore.NewVar(p, "count", 0), explore.NewVar(p, "sense", false)
		return func(int) {
			mine := !sense.Load()
			if count.Update(lesson.Plus(1)) == n {
				release(count, sense, mine)
			}
			for sense.Load() != mine {
			}
		}
	})
}

func gathering(generations bool, wake func(*monitor.Cond)) task {
	return Barrier(func(_ *explore.Program, n int) func(int) {
		var m monitor.Monitor
		all, count, generation := m.NewCond(), 0, 0
		return func(int) {
			m.Enter()
			defer m.Exit()
			mine := generation
			if count++; count == n {
				count, generation = 0, generation+1
				wake(all)
			}
			for generations && generation == mine || !generations && count != 0 {
				all.Wait()
			}
		}
	})
}

// airlock lets them through each of two turnstiles one by one, as in Downey's book.
func airlock(_ *explore.Program, n int) func(int) {
	lock, first, second, count := semaphore.NewStrong(1), semaphore.NewStrong(0), semaphore.NewStrong(1), 0
	pass := func(d, last int, open, shut *semaphore.Strong) {
		lock.Wait()
		if count += d; count == last {
			shut.Wait()
			open.Signal()
		}
		lock.Signal()
		open.Wait()
		open.Signal()
	}
	return func(int) { pass(+1, n, first, second); pass(-1, 0, second, first) }
}

// polling looks at the generation under a lock, again and again.
func polling(_ *explore.Program, n int) func(int) {
	lock, count, generation := semaphore.NewStrong(1), 0, 0
	return func(int) {
		lock.Wait()
		mine := generation
		count++
		if count == n {
			count, generation = 0, generation+1
		}
		for generation == mine {
			lock.Signal()
			lock.Wait()
		}
		lock.Signal()
	}
}

func TestBarrier(t *testing.T) {
	passes(t, "polls under a lock", Barrier(polling))
	passesSlowly(t, "an airlock", Barrier(airlock))
	passes(t, "two turnstiles", turnstiles(2, true))
	passes(t, "sense reversal", spinning(func(count number, sense boolean, mine bool) { count.Store(0); sense.Store(mine) }))
	passesSlowly(t, "a monitor with generations", gathering(true, (*monitor.Cond).Broadcast))

	fails(t, "one turnstile", turnstiles(1, true), "nobody leaves", assertion)
	fails(t, "counts with no lock", turnstiles(2, false), "get through", "deadlock")
	fails(t, "resets after it releases", spinning(func(count number, sense boolean, mine bool) { sense.Store(mine); count.Store(0) }), "get through", "livelock")
	fails(t, "never resets", spinning(func(_ number, sense boolean, mine bool) { sense.Store(mine) }), "get through", "livelock")
	fails(t, "waits on the count", gathering(false, (*monitor.Cond).Broadcast), "get through", "deadlock")
	fails(t, "wakes one", gathering(true, (*monitor.Cond).Signal), "get through", "deadlock")
}
