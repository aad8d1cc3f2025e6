package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func sendBeside(receive func(*mailbox.Box[string]) (string, error)) lesson.Program {
	return func(p *explore.Program) {
		box := lesson.Named(p, "box", mailbox.New[string](1))
		p.Go("sender", func() { lesson.Must(box.Send(ctx, "news")) })
		p.Go("receiver", func() { _, _ = receive(box) }) // the end shows whether it got anything
		p.Finally(func() { p.Assert(box.Len() == 0, "the message was missed, and lies in the mailbox") })
	}
}

var nonblocking = lesson.Variant{
	Name:  "nonblocking",
	Shows: "A receive that does not block.",
	Why: `If it looks before the message has come, it goes on without it. A receiver that needs the
		message must block, or look again.`,
	Cases: []lesson.Case{
		lesson.Explored("TryReceive", sendBeside((*mailbox.Box[string]).TryReceive)),
		lesson.Explored("Receive", sendBeside(func(box *mailbox.Box[string]) (string, error) { return box.Receive(ctx) })),
	},
}
