package main

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

func sem(p *explore.Program, name string, value int64) *semaphore.Strong {
	return lesson.Named(p, name, semaphore.NewStrong(value))
}

func firstThenSecond(p *explore.Program) {
	done := sem(p, "done", 0)
	p.Go("P1", func() { p.Printf("first "); done.Signal() })
	p.Go("P2", func() { done.Wait(); p.Printf("second") })
}

func exclusion(p *explore.Program) (enter, exit func(int)) {
	free := sem(p, "free", 1)
	return func(int) { free.Wait() }, func(int) { free.Signal() }
}

var singleWait = lesson.Variant{
	Name:  "single-wait",
	Shows: "One process waits for another.",
	Why:   `A semaphore remembers a signal, so it does not matter who comes first.`,
	Cases: []lesson.Case{
		lesson.Explored("from 0", firstThenSecond),
	},
}

var mutualExclusion = lesson.Variant{
	Name:  "exclusion",
	Shows: "Mutual exclusion.",
	Why:   `The one permit is the right to be inside.`,
	Cases: []lesson.Case{
		lesson.Explored("two processes", lesson.Visits(exclusion, 2, 1)),
		lesson.Explored("three processes", lesson.Visits(exclusion, 1, 1, 1)),
	},
}

// threeOnOne lets A, B and C arrive and then leave, one move at a time. The books' count
// is the permits less the sleepers.
func threeOnOne(p *explore.Program) {
	s := sem(p, "s", 1)
	count, queue := explore.NewVar(p, "count", int64(1)), explore.NewVar(p, "queue", "")
	mayLeave := sem(p, "mayLeave", 0)
	p.Go("observer", func() {
		history := []string{"1"}
		look := func() {
			p.Quiesce()
			n := s.Value() - int64(s.Waiting())
			count.Store(n)
			history = append(history, strings.TrimSpace(fmt.Sprint(n, " ", queue.Load())))
		}
		for _, name := range []string{"A", "B", "C"} {
			p.Go(name, func() {
				if !s.TryWait() {
					queue.Update(func(q string) string { return q + name })
					s.Wait()
					queue.Update(func(q string) string { return strings.Replace(q, name, "", 1) })
				}
				mayLeave.Wait()
				s.Signal()
			})
			look()
		}
		for range 3 {
			mayLeave.Signal()
			look()
		}
		lesson.Show(p, "%s", strings.Join(history, ", "))
	})
}

var signedCount = lesson.Variant{
	Name:  "count",
	Shows: "Three processes on one semaphore, with its signed count and its queue.",
	Why: `Each wait takes 1 from the count and each signal adds 1. A positive count is how many can pass
		without sleeping, and a negative one is how many are in the queue.`,
	Cases: []lesson.Case{
		lesson.Explored("A, B and C wait, and then each signals", threeOnOne),
	},
}
