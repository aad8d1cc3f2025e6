package main

import (
	"context"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

var ctx = context.Background()

func tokenLock(p *explore.Program) (enter, exit func(int)) {
	box := lesson.Named(p, "box", mailbox.New[string](1))
	enter = func(int) { lesson.Value(box.Receive(ctx)) }
	exit = func(int) { lesson.Must(box.Send(ctx, "token")) }
	exit(0)
	return enter, exit
}

var token = lesson.Variant{
	Name:  "token",
	Shows: "A token in a mailbox as a lock.",
	Why:   `There is one message, and it is received once.`,
	Cases: []lesson.Case{
		lesson.Explored("three processes", lesson.Visits(tokenLock, 1, 1, 1)),
	},
}
