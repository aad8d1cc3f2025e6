package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
	"github.com/cerrojo-go/cerrojo/semaphore"
)

// A Table is a solution to the problem of the dining philosophers: the code with which
// philosopher i of n gets and returns fork i and fork (i+1) % n.
type Table func(p *explore.Program, n int) (pickUp, putDown func(i int))

// Seats is the size of the classic table.
const Seats = 5

// Properties returns exclusion, progress, and that the forks are put to use.
func (t Table) Properties() (exclusion, progress, concurrency exercise.Property) {
	var proofs, pairs []*exercise.Situation
	larger := []*exercise.Situation{t.meals(Seats, 1, 0, 1, 2, 3, 4), t.meals(4, 1, 0, 1, 2, 3), t.meals(3, 2, 0, 1, 2)}
	for i := range Seats {
		proofs = append(proofs, t.meals(Seats, 1, i, (i+1)%Seats), t.meals(Seats, 2, i))
		larger = append(larger, t.meals(Seats, 1, i, (i+1)%Seats, (i+2)%Seats))
		pairs = append(pairs, t.together(Seats, i, (i+2)%Seats))
	}
	all := slices.Concat(proofs, []*exercise.Situation{t.meals(3, 1, 0, 1, 2)}, large(larger...))
	pairs = append(pairs, large(t.together(4, 0, 2), t.together(4, 1, 3))...)
	return exercise.Property{Name: "neighbours never eat together", BrokenBy: safety, Situations: all},
		exercise.Property{Name: "no deadlock or livelock", BrokenBy: liveness, Situations: all},
		exercise.Property{Name: "two who share no fork can eat together", BrokenBy: liveness, Situations: pairs}
}

// NoStarvation returns the property that her two neighbours cannot keep a philosopher from eating.
func (t Table) NoStarvation() exercise.Property {
	property := exercise.Property{Name: "nobody starves", BrokenBy: starving}
	for i := range Seats {
		property.Situations = append(property.Situations, large(t.overlapping(i), t.greedy(i))...)
	}
	return property
}

// greedy has the neighbours of philosopher i eat for ever.
func (t Table) greedy(i int) *exercise.Situation {
	return &exercise.Situation{
		Name: process(i) + " sits between two who eat for ever", Options: []explore.Option{explore.MaxSteps(endlessSteps)},
		Program: func(p *explore.Program) {
			eat := t.Meal(p, Seats)
			meal := func(k int) func() { return func() { eat(k, func(string) { p.Yield() }) } }
			left, right := (i+Seats-1)%Seats, (i+1)%Seats
			p.Forever(process(left), meal(left))
			p.Go(process(i), meal(i))
			p.Forever(process(right), meal(right))
		},
	}
}

// mostMeals allows for a wait at each of two forks, and for a third at a waiter.
const mostMeals = 3 * Patience

// overlapping keeps both neighbours of philosopher i eating, and sends them away in turn to come back at once.
func (t Table) overlapping(i int) *exercise.Situation {
	return &exercise.Situation{
		Name: process(i) + " waits while her neighbours take turns", Options: []explore.Option{explore.SafetyOnly()},
		Program: func(p *explore.Program) {
			eat, served := t.Meal(p, Seats), explore.NewVar(p, "served", false)
			leave := lesson.Named(p, "leave", semaphore.NewStrong(0))
			p.Go("host", func() {
				for _, k := range []int{(i + Seats - 1) % Seats, (i + 1) % Seats} {
					p.Go(process(k), repeat(mostMeals+1, func() { eat(k, func(string) { leave.Wait() }) }))
					p.Quiesce()
				}
				p.Go(process(i), func() { eat(i, func(string) { served.Store(true) }) })
				for meals := 0; ; meals++ {
					p.Quiesce()
					if served.Load() || leave.Waiting() == 0 {
						return
					}
					p.Assert(meals < mostMeals, "%s starves: her neighbours have ended %d meals, and she could run after each", process(i), mostMeals)
					leave.Signal()
				}
			})
		},
	}
}

// Meal returns a function with which philosopher i of n gets her forks, eats and returns
// them. While she eats it calls during, with a letter for each seat: E eats, and - does not.
func (t Table) Meal(p *explore.Program, n int) func(i int, during func(seats string)) {
	pickUp, putDown := t(p, n)
	eating := explore.NewVar(p, "eating", strings.Repeat("-", n))
	mark := func(i int, letter string) string {
		return eating.Update(func(seats string) string { return seats[:i] + letter + seats[i+1:] })
	}
	return func(i int, during func(string)) {
		pickUp(i)
		seats := mark(i, "E")
		p.Assert(seats[(i+1)%n] != 'E' && seats[(i+n-1)%n] != 'E', "%s eats beside a neighbour", process(i))
		during(seats)
		mark(i, "-")
		putDown(i)
	}
}

func (t Table) meals(n, rounds int, hungry ...int) *exercise.Situation {
	title := fmt.Sprintf("all %d eat %s", n, times(rounds))
	if len(hungry) < n {
		title = fmt.Sprintf("%v of %d eat %s", hungry, n, times(rounds))
	}
	return &exercise.Situation{Name: title, Program: func(p *explore.Program) {
		eat := t.Meal(p, n)
		for _, i := range hungry {
			p.Go(process(i), repeat(rounds, func() { eat(i, func(string) {}) }))
		}
	}}
}

func (t Table) together(n, i, j int) *exercise.Situation {
	return &exercise.Situation{Name: fmt.Sprintf("%s and %s of %d stay until both eat", process(i), process(j), n), Program: func(p *explore.Program) {
		eat, meet := t.Meal(p, n), meeting(p, 2)
		for _, k := range []int{i, j} {
			p.Go(process(k), func() { eat(k, func(string) { meet() }) })
		}
	}}
}
