package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

type request struct {
	n     int
	reply *mailbox.Box[int]
}

func squareServer(p *explore.Program) {
	port := mailbox.New[request](1)
	p.Go("server", func() {
		for range 2 {
			r := lesson.Value(port.Receive(ctx))
			lesson.Must(r.reply.Send(ctx, r.n*r.n))
		}
	})
	for n := 2; n <= 3; n++ {
		p.Go("client", func() {
			reply := mailbox.New[int](1)
			lesson.Must(port.Send(ctx, request{n, reply}))
			p.Assert(lesson.Value(reply.Receive(ctx)) == n*n, "the reply to another client")
		})
	}
}

var port = lesson.Variant{
	Name:  "port",
	Shows: "Many to one: clients share the port of a server.",
	Why:   `The server knows no client in advance. Each request brings the mailbox for its reply.`,
	Cases: []lesson.Case{
		lesson.Explored("two clients", squareServer),
	},
}
