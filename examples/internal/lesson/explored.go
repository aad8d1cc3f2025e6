package lesson

import (
	"fmt"
	"io"
	"strings"

	"github.com/cerrojo-go/cerrojo/explore"
)

// A Program is what package explore runs.
type Program = func(*explore.Program)

// Coarse switches goroutines only where they block, spin or call Yield. It is for
// programs that are too large to be searched step by step.
var Coarse = explore.Preemptions(0)

// Explored is a case that searches a program's schedules. Its result is the kind
// of failure, or else the outcomes, or else "holds".
func Explored(title string, program Program, options ...explore.Option) Case {
	return Summed(title, program, func(outcomes []string) string {
		if len(outcomes) == 0 {
			return "holds"
		}
		return "{" + strings.Join(outcomes, ", ") + "}"
	}, options...)
}

// Summed is Explored with a summary of the outcomes of one's own.
func Summed(title string, program Program, summary func(outcomes []string) string, options ...explore.Option) Case {
	return Case{title, "explore", func(out io.Writer) (string, error) {
		r, err := explore.Run(program, options...)
		if err != nil {
			return "", err
		}
		verdict := r.String()
		if r.Complete() && len(r.Outcomes) > 0 { // "holds" would read as praise for a wrong outcome
			verdict = strings.Replace(verdict, "holds on", "the outcomes of", 1)
		}
		_, err = fmt.Fprintln(out, verdict)
		switch {
		case r.Failure != nil:
			return r.Failure.Kind.String(), err
		case r.Complete():
			return summary(r.Outcomes), err
		case r.Limit == explore.PreemptionLimit:
			return summary(r.Outcomes) + " within the bound", err
		default:
			return "no result", err
		}
	}}
}

// Section returns a critical section, which fails the schedule if two are in it.
func Section(p *explore.Program) func() {
	inside := explore.NewVar(p, "inside", 0)
	return func() {
		p.Assert(inside.Update(Plus(1)) == 1, "two processes are in the critical section")
		inside.Update(Plus(-1))
	}
}

// Plus is an argument for Var.Update.
func Plus(d int) func(int) int { return func(v int) int { return v + d } }

// Array returns the variables name[0] to name[n-1].
func Array[T comparable](p *explore.Program, name string, n int, initial T) []*explore.Var[T] {
	vars := make([]*explore.Var[T], n)
	for i := range vars {
		vars[i] = explore.NewVar(p, fmt.Sprintf("%s[%d]", name, i), initial)
	}
	return vars
}

// Named gives a primitive its name in traces, and returns it.
func Named[T any](p *explore.Program, name string, primitive *T) *T {
	p.Name(name, primitive)
	return primitive
}

// A Protocol makes the entry and exit code of a lock, for process i.
type Protocol func(p *explore.Program) (enter, exit func(i int))

// Visits has process i go through the critical section rounds[i] times.
func Visits(protocol Protocol, rounds ...int) Program {
	return func(p *explore.Program) {
		enter, exit := protocol(p)
		section := Section(p)
		for i, n := range rounds {
			p.Go(fmt.Sprint("P", i), func() {
				for range n {
					enter(i)
					section()
					exit(i)
				}
			})
		}
	}
}

// Traffic starts two producers and two consumers. The first of each moves the given
// number of items, and the second one. Every item must come out once, and in its
// producer's order.
func Traffic(p *explore.Program, items int, put func(int), take func() int) {
	var got [2][]int
	for i, count := range []int{items, 1} {
		start := func(role string, move func(n int)) {
			p.Go(fmt.Sprint(role, i), func() {
				for n := range count {
					if n > 0 {
						p.Yield()
					}
					move(n)
				}
			})
		}
		start("producer", func(n int) { put(i*items + n) })
		start("consumer", func(int) { got[i] = append(got[i], take()) })
	}
	p.Finally(func() {
		seen := map[int]bool{}
		for _, list := range got {
			last := [2]int{-1, -1}
			for _, item := range list {
				p.Assert(item >= 0, "a consumer took what nobody had put")
				p.Assert(!seen[item], "item %d came out twice", item)
				p.Assert(item > last[item/items], "item %d came out after %d", item, last[item/items])
				seen[item], last[item/items] = true, item
			}
		}
	})
}

// Must fails on an error that the program has no reason to get.
func Must(err error) {
	if err != nil {
		panic(err)
	}
}

// Value is Must for a call that also returns a value.
func Value[T any](v T, err error) T {
	Must(err)
	return v
}
