package main

import (
	"cmp"
	"fmt"

	"github.com/cerrojo-go/cerrojo/examples/internal/lesson"
	"github.com/cerrojo-go/cerrojo/mailbox"
)

// received sends 3, 1, 4, 2, and receives the messages that are wanted, and then the rest.
func received(fresh func() *mailbox.Box[int], wanted func(int) bool) func() (lesson.Report, error) {
	return func() (lesson.Report, error) {
		box := fresh()
		for _, v := range []int{3, 1, 4, 2} {
			lesson.Must(box.Send(ctx, v))
		}
		box.Close()
		var order []int
		for _, match := range []func(int) bool{wanted, anything} {
			for v, err := box.ReceiveIf(ctx, match); err == nil; v, err = box.ReceiveIf(ctx, match) {
				order = append(order, v)
			}
		}
		return lesson.Report{Result: fmt.Sprint(order)}, nil
	}
}

func fifo() *mailbox.Box[int]   { return mailbox.New[int](4) }
func ranked() *mailbox.Box[int] { return mailbox.NewPriority(4, cmp.Compare[int]) }
func anything(int) bool         { return true }
func even(v int) bool           { return v%2 == 0 }

var selective = lesson.Variant{
	Name:  "selective",
	Shows: "3, 1, 4 and 2 are sent. In what order are they received?",
	Why: `With priorities the mailbox chooses the next message, and with selective receive the
		receiver does.`,
	Cases: []lesson.Case{
		lesson.Real("first in, first out", received(fifo, anything)),
		lesson.Real("by priority", received(ranked, anything)),
		lesson.Real("the even ones first", received(fifo, even)),
	},
}
