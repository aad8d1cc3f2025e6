package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

const processes = 3

// An exchange changes two words in one step, so they share a Var.
type words struct {
	bolt int
	key  [processes]int
}

func exchangeLock(p *explore.Program) (enter, exit func(i int)) {
	memory := explore.NewVar(p, "memory", words{0, [processes]int{1, 1, 1}})
	exchange := func(i int) (key int) {
		return memory.Update(func(m words) words {
			m.bolt, m.key[i] = m.key[i], m.bolt
			return m
		}).key[i]
	}
	p.Maybe("observer", func() {
		m := memory.Load()
		p.Assert(m.bolt+m.key[0]+m.key[1]+m.key[2] == processes, "the sum is not n")
	})
	enter = func(i int) {
		for exchange(i) != 0 {
		}
	}
	exit = func(i int) { exchange(i) }
	return enter, exit
}

var exchange = lesson.Variant{
	Name:  "exchange",
	Shows: "The exchange lock: the bolt and the n keys always add up to n.",
	Why: `An exchange only moves values, so there is always exactly one 0. Whoever has it in its key
		is inside.`,
	Cases: []lesson.Case{
		lesson.Explored("the sum at any point, exclusion and progress", lesson.Visits(exchangeLock, 1, 1, 1)),
	},
}
