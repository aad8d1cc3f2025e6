package main

import (
	"fmt"
	"strconv"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func whoGetsThePermit(fresh func() counting) lesson.Program {
	return func(p *explore.Program) {
		s := fresh()
		pass := func(name string) { s.Wait(); p.Printf("%s", name); s.Signal() }
		p.Go("newcomer", func() {
			p.Go("waiter", func() { pass("W") })
			p.Quiesce()
			s.Signal()
			pass("N")
		})
	}
}

var weak = lesson.Variant{
	Name:  "weak",
	Shows: "A waiter W is asleep. N signals, and at once waits itself.",
	Why: `A strong semaphore gives the permit to the sleeper. A weak one only wakes it, and whoever is
		running may be quicker.`,
	Cases: []lesson.Case{
		lesson.Explored("semaphore.Strong", whoGetsThePermit(func() counting { return new(semaphore.Strong) })),
		lesson.Explored("semaphore.Counting", whoGetsThePermit(func() counting { return new(semaphore.Counting) })),
	},
}

// anyWaiter is a semaphore for three that hands its one permit to the sleeper that choose
// picks from the queue. Each process is a digit there, and the oldest comes first.
func anyWaiter(choose func(queue string) int) lesson.Program {
	return func(p *explore.Program) {
		type state struct {
			count int
			queue string
		}
		s, inside := explore.NewVar(p, "semaphore", state{count: 1}), explore.NewVar(p, "inside", false)
		woken := lesson.Array(p, "woken", 3, false)
		wait := func(i int) {
			if s.Update(func(s state) state {
				if s.count--; s.count < 0 {
					s.queue += strconv.Itoa(i)
				}
				return s
			}).count < 0 {
				for !woken[i].Swap(false) { // stands for its sleep
				}
			}
		}
		signal := func() {
			var chosen byte
			if s.Update(func(s state) state {
				if s.count++; s.count <= 0 {
					at := choose(s.queue)
					chosen, s.queue = s.queue[at], s.queue[:at]+s.queue[at+1:]
				}
				return s
			}).count <= 0 {
				woken[chosen-'0'].Store(true)
			}
		}
		for i := range woken {
			p.Forever(fmt.Sprint("P", i), func() {
				wait(i)
				p.Assert(!inside.Swap(true), "two processes are in the critical section")
				p.Yield()
				inside.Store(false)
				signal()
			})
		}
	}
}

var weakStarves = lesson.Variant{
	Name:  "any-waiter",
	Shows: "A weak semaphore may wake any waiter. Three processes use one as a lock, for ever.",
	Why: `Waking the newest is one of the choices that a weak semaphore may make every time. Two
		processes then pass the permit back and forth while the third sleeps on.`,
	Cases: []lesson.Case{
		lesson.Explored("it wakes the oldest", anyWaiter(func(string) int { return 0 }), lesson.Coarse),
		lesson.Explored("it wakes the newest", anyWaiter(func(queue string) int { return len(queue) - 1 }), lesson.Coarse),
	},
}
