// Package problem says what each classic problem demands of a solution. The lessons
// and the exercises are checked against the same properties.
package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

// A Lock is a solution to the critical-section problem.
type Lock struct {
	Make func(p *explore.Program, n int) (enter, exit func(i int))
	N    int // how many processes it is tried with: 2 or 3
	// Hidden says that it may keep state in plain variables. The explorer cannot tell
	// when that repeats, so the lock is not tried in programs that never end.
	Hidden bool
	// Options go to every search.
	Options []explore.Option
}

// ForTwo is the Lock of a protocol for processes 0 and 1.
func ForTwo(protocol lesson.Protocol) Lock {
	return Lock{N: 2, Make: func(p *explore.Program, _ int) (enter, exit func(int)) { return protocol(p) }}
}

// Properties returns exclusion, progress, freedom from starvation and bounded waiting.
func (l Lock) Properties() (exclusion, progress, noStarvation, boundedWaiting lesson.Property) {
	exclusion = lesson.Property{Name: "mutual exclusion", Broken: lesson.Safety}
	noStarvation = lesson.Property{Name: "no starvation", Broken: []explore.Kind{explore.Starvation, explore.Assertion}}
	boundedWaiting = lesson.Property{Name: "bounded waiting", Broken: lesson.Safety, Optional: true}
	for i := range l.N {
		exclusion.Proofs = append(exclusion.Proofs, l.visits(map[int]int{i: 3}))
	}
	for i, j := range l.pairs {
		if i < j {
			exclusion.Proofs = append(exclusion.Proofs, l.visits(map[int]int{i: 1, j: 1}))
		}
	}
	for i, j := range l.pairs {
		exclusion.Proofs = append(exclusion.Proofs, l.visits(map[int]int{i: 2, j: 1}))

		// Counters that grow, as in the bakery, keep an endless program from repeating.
		// But a waiter who is overtaken only so often does not starve either.
		bound := l.overtaking(i, j)
		boundedWaiting.Proofs = append(boundedWaiting.Proofs, bound)
		if !l.Hidden {
			endless := l.endless(min(i, j), max(i, j))
			endless.Else, bound = bound, endless
		}
		noStarvation.Proofs = append(noStarvation.Proofs, bound)
	}

	if l.N == 2 {
		exclusion.Larger = []*lesson.Search{l.visits(map[int]int{0: 2, 1: 2}), l.visits(map[int]int{0: 4, 1: 4})}
	} else {
		four := l
		four.N = 4
		exclusion.Larger = []*lesson.Search{
			l.visits(map[int]int{0: 1, 1: 1, 2: 1}), l.visits(map[int]int{0: 2, 1: 2, 2: 2}), four.visits(map[int]int{0: 1, 1: 1, 2: 1, 3: 1}),
		}
		for i := range l.N {
			exclusion.Proofs = append(exclusion.Proofs, l.queued(i))
			noStarvation.Larger = append(noStarvation.Larger, l.relay(i))
			boundedWaiting.Larger = append(boundedWaiting.Larger, l.overtaking(i, (i+1)%3, (i+2)%3))
		}
		if !l.Hidden {
			noStarvation.Larger = append(noStarvation.Larger, l.endless(0, 1, 2))
		}
	}
	progress = lesson.Property{Name: "progress", Broken: lesson.Liveness, Proofs: exclusion.Proofs, Larger: exclusion.Larger}
	return exclusion, progress, noStarvation, boundedWaiting
}

// Correct returns the cases of the first two properties, which every lock needs.
func (l Lock) Correct() []lesson.Case {
	exclusion, progress, _, _ := l.Properties()
	return lesson.Cases(exclusion, progress)
}

// Fair is Correct, and also asks about starvation.
func (l Lock) Fair() []lesson.Case {
	exclusion, progress, noStarvation, _ := l.Properties()
	return lesson.Cases(exclusion, progress, noStarvation)
}

func (l Lock) pairs(yield func(i, j int) bool) {
	for k := range l.N * l.N {
		if i, j := k/l.N, k%l.N; i != j && !yield(i, j) {
			return
		}
	}
}

func process(i int) string { return fmt.Sprint("P", i) }

func times(n int) string {
	if n <= 2 {
		return []string{"never", "once", "twice"}[n]
	}
	return fmt.Sprint(n, " times")
}

func (l Lock) search(title string, program lesson.Program) *lesson.Search {
	return &lesson.Search{Title: title, Program: program, Options: l.Options}
}

// visits has some of the processes enter so many times each, and then stop for good.
func (l Lock) visits(entries map[int]int) *lesson.Search {
	rounds, parts := make([]int, l.N), []string{}
	for i := range rounds {
		if rounds[i] = entries[i]; rounds[i] > 0 {
			parts = append(parts, process(i)+" "+times(rounds[i]))
		}
	}
	title := strings.Replace(strings.Join(parts, ", "), " ", " enters ", 1)
	return l.search(title, lesson.Visits(func(p *explore.Program) (enter, exit func(int)) { return l.Make(p, l.N) }, rounds...))
}

// queued has all the others arrive, one after another, while the first is inside.
func (l Lock) queued(first int) *lesson.Search {
	return l.search("all wait while "+process(first)+" is inside", func(p *explore.Program) {
		enter, exit := l.Make(p, l.N)
		inside := explore.NewVar(p, "inside", 0)
		visit := func(i int, stay func()) {
			enter(i)
			p.Assert(inside.Update(lesson.Plus(1)) == 1, "two processes are in the critical section")
			stay()
			inside.Update(lesson.Plus(-1))
			exit(i)
		}
		p.Go(process(first), func() {
			visit(first, func() {
				for k := 1; k < l.N; k++ {
					i := (first + k) % l.N
					p.Go(process(i), func() { visit(i, func() {}) })
					p.Quiesce()
				}
			})
		})
	})
}

// endless has the processes come back for ever.
func (l Lock) endless(ids ...int) *lesson.Search {
	title := "all come back for ever"
	if len(ids) == 2 {
		title = fmt.Sprintf("%s and %s come back for ever", process(ids[0]), process(ids[1]))
	}
	s := l.search(title, func(p *explore.Program) {
		enter, exit := l.Make(p, l.N)
		for _, i := range ids {
			p.Forever(process(i), func() { enter(i); exit(i) })
		}
	})
	s.Options = append(slices.Clip(s.Options), explore.MaxSteps(400))
	return s
}

// overtaking lets the waiter do all it can while the first of the others is inside.
// That takes it past its doorway. From then on it may be as slow as it likes.
func (l Lock) overtaking(waiter int, others ...int) *lesson.Search {
	return l.waiting(process(waiter)+" waits behind "+process(others[0]), waiter, others, l.N-1, false)
}

// relay keeps each of the others inside until the rest have done all they can. No
// process is slow then, so a fair lock lets only a few pass: 3 at most among the classic ones.
func (l Lock) relay(waiter int) *lesson.Search {
	return l.waiting(process(waiter)+" waits while two others take turns", waiter, []int{(waiter + 1) % 3, (waiter + 2) % 3}, 6, true)
}

func (l Lock) waiting(title string, waiter int, others []int, most int, patient bool) *lesson.Search {
	return l.search(title, func(p *explore.Program) {
		enter, exit := l.Make(p, l.N)
		const served = -1
		overtaken := explore.NewVar(p, "overtaken", 0)
		comeBack := func(i int) {
			for passed := 0; passed != served; exit(i) {
				enter(i)
				passed = overtaken.Update(func(v int) int { return v + min(v+1, 1) }) // unless served
				p.Assert(passed <= most, "%s is overtaken %s", process(waiter), times(most+1))
				if patient {
					p.Quiesce()
				}
			}
		}
		p.Go(process(others[0]), func() {
			enter(others[0])
			p.Go(process(waiter), func() { enter(waiter); overtaken.Store(served); exit(waiter) })
			p.Quiesce()
			for _, i := range others[1:] {
				p.Go(process(i), func() { comeBack(i) })
			}
			if patient {
				p.Quiesce()
			}
			exit(others[0])
			comeBack(others[0])
		})
	})
}
