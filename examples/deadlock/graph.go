package main

import (
	"fmt"
	"strings"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
)

const graphTitle = "its resource-allocation graph"

// A reader fills in the graph of the state in which a trace ends.
type reader func(g *diagram.Allocation, trace []sched.Row)

// graphOf is the graph at the end of the trace that c prints.
func graphOf(c lesson.Case, read reader) lesson.Case {
	return lesson.Case{Title: graphTitle, Tag: c.Tag, Run: func() (lesson.Report, error) {
		report, err := c.Run()
		if len(report.Rows) == 0 {
			return lesson.Report{Result: "there is no trace to draw"}, err
		}
		g := new(diagram.Allocation)
		read(g, report.Rows)
		return drawn(g), nil
	}}
}

func withGraph(c lesson.Case, read reader) []lesson.Case { return []lesson.Case{c, graphOf(c, read)} }

func drawn(g *diagram.Allocation) lesson.Report {
	report := lesson.Report{Result: "no cycle", Evidence: g.String(), Picture: g}
	if stuck := g.Deadlocked(); len(stuck) > 0 {
		report.Result = "a cycle, and a deadlock"
		report.Evidence += fmt.Sprintf("These can never go on: %s.", strings.Join(stuck, ", "))
	} else if g.HasCycle() {
		report.Result = "a cycle, but no deadlock"
	}
	return report
}

// freeze ends the trace once the others have done all that they can. It gives a graph
// to a program that never stops by itself.
func freeze(p *explore.Program) {
	p.Quiesce()
	lesson.Show(p, "frozen")
}

// byCalls reads who holds what from the calls of locks and semaphores, which have so many units each.
func byCalls(units int) reader {
	return func(g *diagram.Allocation, trace []sched.Row) {
		g.Units = units
		for _, row := range trace {
			resource, call, _ := strings.Cut(row.Text, ".")
			switch method, _, _ := strings.Cut(call, ":"); {
			case strings.HasSuffix(call, "sleeps"):
			case method == "Lock", method == "Wait":
				g.Add(diagram.Holds, row.Goroutine, resource)
			case method == "Unlock", method == "Signal":
				g.Release(row.Goroutine, resource)
			}
		}
		addSleepers(g, trace)
	}
}

func addSleepers(g *diagram.Allocation, trace []sched.Row) {
	for _, s := range trace[len(trace)-1].Sleepers {
		g.Add(diagram.Requests, s.Goroutine, s.On)
	}
}
