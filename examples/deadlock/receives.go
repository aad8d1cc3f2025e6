package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/examples/internal/diagram"
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/internal/sched"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func receiveThenSend(p *explore.Program) {
	toP1, toP2 := lesson.Named(p, "toP1", mailbox.New[int](1)), lesson.Named(p, "toP2", mailbox.New[int](1))
	answer := func(in, out *mailbox.Box[int]) func() {
		return func() { lesson.Must(out.TrySend(lesson.Value(in.Receive(context.Background())))) }
	}
	p.Go("P1", answer(toP1, toP2))
	p.Go("P2", answer(toP2, toP1))
}

// bySenders counts a message as held by the one process that could send it.
func bySenders(g *diagram.Allocation, trace []sched.Row) {
	g.Add(diagram.Holds, "P1", "toP2")
	g.Add(diagram.Holds, "P2", "toP1")
	addSleepers(g, trace)
}

var receives = lesson.Variant{
	Name:  "receives",
	Shows: "Each of two processes receives from the other before it sends.",
	Why: `A message is a resource too, and each waits for one that the other has not made yet. The
		graph has a message as held by its sender.`,
	Cases: withGraph(lesson.Explored("two mailboxes", receiveThenSend), bySenders),
}
