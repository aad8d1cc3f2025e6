package main

import (
	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/explore"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

// oneToMany sends 1 and 2 to each mailbox. Receiver i reads mailbox i % mailboxes.
func oneToMany(mailboxes int) lesson.Program {
	return func(p *explore.Program) {
		boxes := []*mailbox.Box[int]{mailbox.New[int](2), mailbox.New[int](2)}[:mailboxes]
		p.Go("sender", func() {
			for _, box := range boxes {
				lesson.Must(box.Send(ctx, 1))
				lesson.Must(box.Send(ctx, 2))
				box.Close()
			}
		})
		var got [2][]int
		for i := range got {
			p.Go("receiver", func() {
				box := boxes[i%mailboxes]
				for v, err := box.Receive(ctx); err == nil; v, err = box.Receive(ctx) {
					got[i] = append(got[i], v)
				}
			})
		}
		p.Finally(func() { p.Printf("%v%v", got[0], got[1]) })
	}
}

var broadcast = lesson.Variant{
	Name:  "one-to-many",
	Shows: "One sender and two receivers.",
	Why: `Receivers of one mailbox share the messages out. For all to get each, each needs a mailbox
		of its own.`,
	Cases: []lesson.Case{
		lesson.Explored("one mailbox", oneToMany(1)),
		lesson.Explored("a mailbox each", oneToMany(2)),
	},
}
