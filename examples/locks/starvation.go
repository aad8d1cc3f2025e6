package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
)

func greedyAndVictim(protocol lesson.Protocol) lesson.Program {
	return func(p *explore.Program) {
		enter, exit := protocol(p)
		section := lesson.Section(p)
		p.Forever("greedy", func() { enter(0); section(); exit(0) })
		p.Go("victim", func() { enter(1); section(); exit(1) })
	}
}

func whoStarves() (cases []lesson.Case) {
	for _, kind := range library {
		cases = append(cases, lesson.Explored(kind.name, greedyAndVictim(func(p *explore.Program) (enter, exit func(int)) {
			return kind.textbook.Protocol(p, 2)
		})))
	}
	return cases
}

var starvation = lesson.Variant{
	Name:  "starvation",
	Shows: "Who can starve on a fair schedule, beside a process that enters for ever?",
	Why: `With TAS, CAS and Dijkstra's lock the victim can look only at moments when the lock is
		taken. The others leave a mark that the greedy process has to respect: a turn, a number or a
		flag.`,
	Cases: whoStarves(),
}
