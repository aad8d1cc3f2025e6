package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

// With direct addressing each process has its own mailbox, and a letter says whom it is from.
func direct(first func(from string) bool) lesson.Program {
	return func(p *explore.Program) {
		inbox := mailbox.New[string](mailbox.Unbounded)
		for _, name := range []string{"A", "B"} {
			p.Go(name, func() { lesson.Must(inbox.Send(ctx, name)) })
		}
		p.Go("C", func() {
			p.Printf("%s", lesson.Value(inbox.ReceiveIf(ctx, first)))
			p.Printf("%s", lesson.Value(inbox.Receive(ctx)))
		})
	}
}

var addressing = lesson.Variant{
	Name:  "addressing",
	Shows: "Direct addressing: C receives from a named sender, or from any.",
	Why:   `Naming the sender leaves the others' messages where they are, even if they came first.`,
	Cases: []lesson.Case{
		lesson.Explored("from B, then any", direct(func(from string) bool { return from == "B" })),
		lesson.Explored("from any", direct(func(string) bool { return true })),
	},
}
