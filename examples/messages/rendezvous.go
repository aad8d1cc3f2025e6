package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

func sendAndReceive(capacity int) lesson.Program {
	return func(p *explore.Program) {
		box := mailbox.New[int](capacity)
		p.Go("sender", func() { lesson.Must(box.Send(ctx, 1)); p.Printf("[sent]") })
		p.Go("receiver", func() { p.Printf("[ready]"); lesson.Value(box.Receive(ctx)) })
	}
}

var rendezvous = lesson.Variant{
	Name:  "rendezvous",
	Shows: "Can a send end before the receiver is ready?",
	Why:   `With no room to leave the message in, the two have to meet.`,
	Cases: []lesson.Case{
		lesson.Explored("capacity 1", sendAndReceive(1)),
		lesson.Explored("capacity 0", sendAndReceive(0)),
	},
}
