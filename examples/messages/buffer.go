package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/examples/internal/problem"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func twoMailboxes(_ *explore.Program, size int) (put func(int), take func() int) {
	mayProduce, mayConsume := mailbox.New[struct{}](mailbox.Unbounded), mailbox.New[int](mailbox.Unbounded)
	for range size {
		lesson.Must(mayProduce.Send(ctx, struct{}{}))
	}
	put = func(item int) {
		lesson.Value(mayProduce.Receive(ctx))
		lesson.Must(mayConsume.Send(ctx, item))
	}
	take = func() int {
		item := lesson.Value(mayConsume.Receive(ctx))
		lesson.Must(mayProduce.Send(ctx, struct{}{}))
		return item
	}
	return put, take
}

var buffer = lesson.Variant{
	Name:  "buffer",
	Shows: "Producers and consumers with two mailboxes.",
	Why: `A fixed number of messages goes round, full one way and empty the other. That bounds the
		buffer, although neither mailbox has a bound.`,
	Cases: lesson.Cases(problem.Buffer(twoMailboxes).Properties(1, 2)...),
}
