package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/explore/exercise"
)

// A Lock is a solution to the critical-section problem.
type Lock struct {
	Make func(p *explore.Program, n int) (enter, exit func(i int))
	N    int // how many processes it is tried with: 2 or 3
	// Options go to every search.
	Options []explore.Option
}

// ForTwo is the Lock of a protocol for processes 0 and 1.
func ForTwo(protocol lesson.Protocol) Lock {
	return Lock{N: 2, Make: func(p *explore.Program, _ int) (enter, exit func(int)) { return protocol(p) }}
}

// Properties returns exclusion, progress, freedom from starvation and bounded waiting.
func (l Lock) Properties() (exclusion, progress, noStarvation, boundedWaiting exercise.Property) {
	var visits, queues, endless, patient, overtaking []*exercise.Situation
	for i := range l.N {
		visits = append(visits, l.visits(map[int]int{i: 3}))
	}
	for i, j := range l.pairs {
		if i < j {
			visits = append(visits, l.visits(map[int]int{i: 1, j: 1}))
			endless = append(endless, l.endless(i, j))
		}
	}
	for i, j := range l.pairs {
		visits = append(visits, l.visits(map[int]int{i: 2, j: 1}))
		patient, overtaking = append(patient, l.patient(i, j)), append(overtaking, l.overtaking(i, j))
	}
	if l.N == 2 {
		visits = append(visits, large(l.visits(map[int]int{0: 2, 1: 2}), l.visits(map[int]int{0: 4, 1: 4}))...)
	} else {
		for i := range l.N {
			queues = append(queues, l.queued(i))
			patient = append(patient, large(l.patient(i, (i+1)%3, (i+2)%3))...)
			overtaking = append(overtaking, large(l.overtaking(i, (i+1)%3, (i+2)%3))...)
		}
		visits = append(visits, large(l.everybody(2, 2), l.everybody(3, 1), l.everybody(3, 2), l.everybody(4, 1))...)
		endless = append(endless, l.endless(0, 1, 2))
	}
	// A counter that grows, or state in a plain variable, keeps an endless program from being proved,
	// and can hide its cycles. The patient situations end, so they need not see the state.
	endless = large(endless...)
	return exercise.Property{Name: "mutual exclusion", BrokenBy: safety, Situations: slices.Concat(visits, large(queues...))},
		exercise.Property{Name: "progress", BrokenBy: liveness, Situations: slices.Concat(visits, endless)},
		exercise.Property{Name: "no starvation", BrokenBy: starving, Situations: slices.Concat(endless, patient)},
		exercise.Property{Name: "bounded waiting", BrokenBy: safety, Situations: overtaking, Optional: true}
}

// Correct returns the cases of the first two properties, which every lock needs.
func (l Lock) Correct() []lesson.Case {
	exclusion, progress, _, _ := l.Properties()
	return lesson.Cases(exclusion, progress)
}

// Fair is Correct, and also asks for a proof that neither of two processes starves.
func (l Lock) Fair() []lesson.Case {
	exclusion, progress, noStarvation, _ := l.Properties()
	noStarvation.Situations = []*exercise.Situation{l.endless(0, 1)}
	return lesson.Cases(exclusion, progress, noStarvation)
}

func (l Lock) pairs(yield func(i, j int) bool) {
	for k := range l.N * l.N {
		if i, j := k/l.N, k%l.N; i != j && !yield(i, j) {
			return
		}
	}
}

func (l Lock) search(title string, program lesson.Program) *exercise.Situation {
	return &exercise.Situation{Name: title, Program: program, Options: l.Options}
}

// visits has some of the processes enter so many times each, and then stop for good.
func (l Lock) visits(entries map[int]int) *exercise.Situation {
	rounds, parts := make([]int, l.N), []string{}
	for i := range rounds {
		if rounds[i] = entries[i]; rounds[i] > 0 {
			parts = append(parts, process(i)+" "+times(rounds[i]))
		}
	}
	title := strings.Replace(strings.Join(parts, ", "), " ", " enters ", 1)
	return l.search(title, lesson.Visits(func(p *explore.Program) (enter, exit func(int)) { return l.Make(p, l.N) }, rounds...))
}

// everybody has all the processes of a lock for n enter so many times.
func (l Lock) everybody(n, rounds int) *exercise.Situation {
	protocol := func(p *explore.Program) (enter, exit func(int)) { return l.Make(p, n) }
	return l.search(fmt.Sprintf("all of %d enter %s", n, times(rounds)), lesson.Visits(protocol, slices.Repeat([]int{rounds}, n)...))
}

// queued has all the others arrive, one after another, while the first is inside. It may never end for
// waiters that poll under a lock, so it says nothing of progress.
func (l Lock) queued(first int) *exercise.Situation {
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
func (l Lock) endless(ids ...int) *exercise.Situation {
	s := l.search(names(ids)+" come back for ever", func(p *explore.Program) {
		enter, exit := l.Make(p, l.N)
		for _, i := range ids {
			p.Forever(process(i), func() { enter(i); exit(i) })
		}
	})
	s.Options = append(slices.Clip(s.Options), explore.MaxSteps(endlessSteps))
	return s
}

// overtaking lets the waiter do all it can while the first of the others is inside.
// That takes it past its doorway. From then on it may be as slow as it likes.
func (l Lock) overtaking(waiter int, others ...int) *exercise.Situation {
	complaint := fmt.Sprintf("%s is overtaken %s", process(waiter), times(l.N))
	return l.search(process(waiter)+" waits behind "+names(others), l.waiting(waiter, others, l.N, complaint, func(*explore.Program) {}))
}

// patient keeps each of the others inside until the rest have done all they can. The waiter
// is never slow then, so a lock that lets it starve has no excuse.
func (l Lock) patient(waiter int, others ...int) *exercise.Situation {
	complaint := fmt.Sprintf("%s starves: it is overtaken %s, and could run after each", process(waiter), times(Patience))
	s := l.search(process(waiter)+" keeps trying behind "+names(others), l.waiting(waiter, others, Patience, complaint, (*explore.Program).Quiesce))
	s.Options = append(slices.Clip(s.Options), explore.SafetyOnly())
	return s
}

// waiting fails when the others have overtaken the waiter tooOften times. They call stay while they are inside.
func (l Lock) waiting(waiter int, others []int, tooOften int, complaint string, stay func(*explore.Program)) lesson.Program {
	return func(p *explore.Program) {
		enter, exit := l.Make(p, l.N)
		const served = -1
		overtaken := explore.NewVar(p, "overtaken", 0)
		comeBack := func(i int) {
			for passed := 0; passed != served; exit(i) {
				enter(i)
				passed = overtaken.Update(func(v int) int { return v + min(v+1, 1) }) // unless served
				p.Assert(passed < tooOften, "%s", complaint)
				stay(p)
			}
		}
		p.Go(process(others[0]), func() {
			enter(others[0])
			p.Go(process(waiter), func() { enter(waiter); overtaken.Store(served); exit(waiter) })
			p.Quiesce()
			for _, i := range others[1:] {
				p.Go(process(i), func() { comeBack(i) })
				stay(p)
			}
			exit(others[0])
			comeBack(others[0])
		})
	}
}
