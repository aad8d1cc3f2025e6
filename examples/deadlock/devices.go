package main

import (
	"context"
	"strings"

	"github.com/cerrojo-go/cerrojo/deadlock"
	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/mutex"
)

func diskAndTape(p *explore.Program) {
	disk, tape := lesson.Named(p, "disk", new(mutex.Mutex)), lesson.Named(p, "tape", new(mutex.Mutex))
	job := func(first, second *mutex.Mutex) func() {
		return func() {
			first.Lock()
			second.Lock()
			first.Unlock()
			second.Unlock()
		}
	}
	p.Go("backup", job(disk, tape))
	p.Go("restore", job(tape, disk))
}

func withBanker(p *explore.Program, pause func(*explore.Program)) {
	banker := deadlock.NewBanker(1, 1)
	disk, tape, copyFiles := []int{1, 0}, []int{0, 1}, lesson.Section(p)
	job := func(first, second []int) func() {
		return func() {
			client := lesson.Value(banker.Join(1, 1))
			defer client.Leave()
			lesson.Must(client.Acquire(context.Background(), first...))
			pause(p)
			lesson.Must(client.Acquire(context.Background(), second...))
			copyFiles()
		}
	}
	p.Go("backup", job(disk, tape))
	p.Go("restore", job(tape, disk))
}

// byClaims reads each job's calls of Acquire as its devices, in order. What it has yet to ask for is a claim.
func byClaims(g *diagram.Allocation, trace []sched.Row) {
	for _, job := range [][]string{{"backup", "disk", "tape"}, {"restore", "tape", "disk"}} {
		edges := []diagram.Relation{diagram.Claims, diagram.Claims}
		got := 0
		for _, row := range trace {
			switch {
			case row.Goroutine != job[0] || !strings.Contains(row.Text, ".Acquire"):
			case strings.HasSuffix(row.Text, "sleeps"):
				edges[got] = diagram.Requests
			default:
				edges[got] = diagram.Holds
				got++
			}
		}
		for i, edge := range edges {
			g.Add(edge, job[0], job[1+i])
		}
	}
}

var devices = lesson.Variant{
	Name:  "devices",
	Shows: "Two jobs need the disk and the tape, in opposite orders.",
	Why:   `Each gets its first device, and waits for the one that the other holds.`,
	Cases: withGraph(lesson.Explored("two locks", diskAndTape), byCalls(1)),
}

var avoidance = lesson.Variant{
	Name:  "avoidance",
	Shows: "The same jobs, with the banker's algorithm.",
	Why: `The banker knows that each will need both, so once one has a device it keeps the other
		waiting, although a device is free. To grant it would close a cycle, if a claim counts as an edge.`,
	Cases: []lesson.Case{
		lesson.Explored("a Banker", func(p *explore.Program) { withBanker(p, yield) }),
		graphOf(lesson.Explored("", func(p *explore.Program) { withBanker(p, freeze) }), byClaims),
	},
}
