package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func twoMailboxes(p *explore.Program) {
	mayProduce, mayConsume := mailbox.New[struct{}](mailbox.Unbounded), mailbox.New[int](mailbox.Unbounded)
	const capacity = 2
	for range capacity {
		lesson.Must(mayProduce.Send(ctx, struct{}{}))
	}
	put := func(item int) {
		lesson.Value(mayProduce.Receive(ctx))
		lesson.Must(mayConsume.Send(ctx, item))
		p.Assert(mayConsume.Len() <= capacity, "too many items")
	}
	take := func() int {
		item := lesson.Value(mayConsume.Receive(ctx))
		lesson.Must(mayProduce.Send(ctx, struct{}{}))
		return item
	}
	lesson.Traffic(p, 2, put, take)
}

var buffer = lesson.Variant{
	Name:  "buffer",
	Shows: "Producers and consumers with two mailboxes.",
	Why: `A fixed number of messages goes round, full one way and empty the other. That bounds the
		buffer, although neither mailbox has a bound.`,
	Cases: []lesson.Case{
		lesson.Explored("two of each", twoMailboxes, lesson.Coarse),
	},
}
