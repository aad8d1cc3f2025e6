package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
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

var receives = lesson.Variant{
	Name:  "receives",
	Shows: "Each of two processes receives from the other before it sends.",
	Why:   `A message is a resource too, and each waits for one that the other has not made yet.`,
	Cases: []lesson.Case{
		lesson.Explored("two mailboxes", receiveThenSend),
	},
}
