package problem

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// A Table is a solution to the problem of the dining philosophers: the code with which
// philosopher i of n gets and returns fork i and fork (i+1) % n.
type Table func(p *explore.Program, n int) (pickUp, putDown func(i int))

// Seats is the size of the classic table.
const Seats = 5

// Properties returns exclusion, progress, and that the forks are put to use.
func (t Table) Properties() (exclusion, progress, concurrency lesson.Property) {
	var proofs, pairs []*lesson.Search
	larger := []*lesson.Search{t.meals(Seats, 1, 0, 1, 2, 3, 4), t.meals(4, 1, 0, 1, 2, 3), t.meals(3, 2, 0, 1, 2)}
	for i := range Seats {
		proofs = append(proofs, t.meals(Seats, 1, i, (i+1)%Seats), t.meals(Seats, 2, i))
		larger = append(larger, t.meals(Seats, 1, i, (i+1)%Seats, (i+2)%Seats))
		pairs = append(pairs, t.together(i, (i+2)%Seats))
	}
	proofs = append(proofs, t.meals(3, 1, 0, 1, 2))
	return lesson.Property{Name: "neighbours never eat together", Broken: lesson.Safety, Proofs: proofs, Larger: larger},
		lesson.Property{Name: "everyone gets to eat", Broken: lesson.Liveness, Proofs: proofs, Larger: larger},
		lesson.Property{Name: "two who share no fork can eat together", Broken: lesson.Liveness, Proofs: pairs}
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

func (t Table) meals(n, rounds int, hungry ...int) *lesson.Search {
	title := fmt.Sprintf("all %d eat %s", n, times(rounds))
	if len(hungry) < n {
		title = fmt.Sprintf("%v of %d eat %s", hungry, n, times(rounds))
	}
	return &lesson.Search{Title: title, Program: func(p *explore.Program) {
		eat := t.Meal(p, n)
		for _, i := range hungry {
			p.Go(process(i), repeat(rounds, func() { eat(i, func(string) {}) }))
		}
	}}
}

func (t Table) together(i, j int) *lesson.Search {
	return &lesson.Search{Title: fmt.Sprintf("%s and %s stay until both eat", process(i), process(j)), Program: func(p *explore.Program) {
		eat, meet := t.Meal(p, Seats), meeting(p, 2)
		for _, k := range []int{i, j} {
			p.Go(process(k), func() { eat(k, func(string) { meet() }) })
		}
	}}
}
